// What the box and the page say to each other. Only `tsc` reads this file; it is not served.

// The vocabulary, from web/vocabulary.py.

declare module "*/vocabulary.js" {
  const vocabulary: Vocabulary;
  export default vocabulary;
}

interface Vocabulary {
  /** Why a message was dropped or held, in plain words. */
  reasons: Record<string, string>;
  /** The reasons that are the merge at work. */
  harmless: string[];
  /** The `address` that the box's own clock has among the inputs. */
  own_clock_address: string;
  /** What a control may `do`, each with its label. */
  commands: Record<string, string>;
  /** What may stand for the underscore in one of our keys. */
  separators: string[];
  /** The words for true, in lower case. */
  yes: string[];
  longest_name: number;
  /** By number. */
  note_names: string[];
  /** A pattern, in lower case. Its groups are the lowest key and, if it is given, the highest. */
  note_range: string;
  channel: Bounds;
  volume: Bounds;
  /** By status byte, on the first channel. A note-off is not among them. */
  played_kinds: Record<number, string>;
  bank_select: number[];
}

interface Bounds {
  minimum: number;
  maximum: number;
}

// The status, from service/status.py.

interface Status {
  version: string;
  pid: number;
  uptime_seconds: number;
  routing: boolean;
  compiled: boolean;
  realtime_priority: number;
  memory_locked: boolean;
  editing: boolean;
  panics: Record<string, number>;
  scene: string | null;
  scenes: string[];
  text: string | null;
  next_scene: string | null;
  setlist: string | null;
  setlists: string[];
  songs: string[];
  /** After a request, `scene` is not the song at this position. */
  position: number | null;
  part: string | null;
  /** As the song's `order` has them. */
  parts: string[];
  part_position: number | null;
  /** The sum of the song's, the set list entry's and the live one. */
  transpose: number;
  live_transpose: number;
  layers: Layer[];
  tempo: number | null;
  playing: boolean;
  m3mix: boolean;
  ezbus: { input: string; output: string | null; bank: number; units: string[] }[];
  network: Record<string, SessionStatus>;
  keypads: Record<string, KeypadStatus>;
  warnings: string[];
  inputs: Record<string, PortStatus>;
  outputs: Record<string, OutputStatus>;
}

interface Layer {
  sound: string;
  volume: number | null;
  muted: boolean;
}

interface KeypadStatus {
  device: string | null;
  up: boolean;
  problem: string | null;
}

interface PortStatus {
  address: string;
  up: boolean;
  problem: string | null;
  messages: number;
  dropped: Record<string, number>;
  notes_sounding: number;
  buffer_bytes: number;
}

interface OutputStatus extends PortStatus {
  routed_from: string[];
  clock_master: string | null;
  clock_bpm: number;
  latency_p99_seconds: number | null;
  late: number;
}

interface SessionStatus {
  peers: { name: string; host: string }[];
  round_trip_seconds: number | null;
  packets: Record<string, number>;
}

// The commands, from web/routes.py.

interface Commands {
  panic: { super: boolean };
  scene:
    | { scene: string; request?: boolean }
    | { position: number }
    | { part: string }
    | { do: "next" | "previous" | "next_part" | "previous_part" | "resend" };
  transpose: { semitones: number } | { do: "up" | "down" | "reset" };
  level: { sound: string | number; volume?: number | null; muted?: boolean };
  setlist: { setlist: string | null };
  tempo: { bpm: number } | { do: "tap" | "start" | "stop" | "continue" };
}

/** A way to ask something of the box. */
type Send<Result = unknown> = <Name extends keyof Commands>(name: Name, body: Commands[Name]) => Promise<Result>;

type CommandAnswer = Partial<Status> & { error?: string };

// The events, from web/events.py and recorder/lines.py.

interface BoxEvents {
  changes: Change[];
  trouble: { error: string };
  latency: { messages: number; mean_seconds: number | null; p99_seconds: number | null };
  monitor: MonitorLine[];
}

type BoxHandlers = { [Name in keyof BoxEvents]: (data: BoxEvents[Name]) => void };

type Change = [path: string[], value: unknown];

type MonitorLine = MessageLine | DroppedLine | { event: "missed"; time: number; count: number };

interface PortLine {
  time: number;
  port: string;
  direction: "input" | "output";
}

interface DroppedLine extends PortLine {
  event: "dropped";
  reason: string;
  count: number;
}

interface MessageLine extends PortLine {
  event: "message";
  kind: string;
  channel: number | null;
  hex: string;
  size: number;
  text: string;
  device: string | null;
  fault: string | null;
  held: { port: string; reason: string }[];
  dropped: { port: string; reason: string }[];
}

// The config, from web/edit_routes.py and config/editing.

/** Text, a list or a table. The file need not be a sound config, so any may stand anywhere. */
type Yaml = any;

/** Keys, and positions in lists. */
type Path = (string | number)[];

type Edit =
  | { op: "set" | "append"; path: Path; value: Yaml }
  | { op: "remove"; path: Path }
  | { op: "rename"; path: Path; to: string; mentions: Path[] }
  | { op: "nest"; path: Path; to: string }
  | { op: "move"; path: Path; to: number };

interface ConfigText {
  text: string;
  revision: string;
}

interface Config extends ConfigText {
  /** Null if the text is not sound YAML. */
  tree: Yaml;
  present: Record<Side, PresentPort[]>;
  can_undo?: boolean;
  lasts?: boolean;
}

type Side = "inputs" | "outputs";

interface PresentPort {
  name: string;
  address: Record<string, string | number>;
}

interface ConfigProblem {
  line: number;
  cause: string;
  mend: string;
}

/** It has no `status` if the box did not answer, and `revision` and `remarks` only after a save. */
interface EditAnswer {
  status?: number;
  error?: string;
  errors?: ConfigProblem[];
  revision?: string;
  remarks?: string[];
}
