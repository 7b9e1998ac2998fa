// What the editor's views are made of. Only `tsc` reads this file; it is not served.

/** What is not an element is left out, so a part may stand behind `&&`. */
type Part = HTMLElement | false | "" | null | undefined;

type Drawing = [title: string, ...parts: Part[]];

/** It gives nothing once what it showed has gone. */
type View = () => Drawing | false | undefined;

type Control = HTMLButtonElement | HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** What a control does with its value. It may return a promise, which is waited for. */
type Work = (value: string) => unknown;

/** A table of the config, with our own spelling of its keys. */
type Values = Record<string, Yaml>;

interface Form {
  values: Values;
  change: (values: Values) => unknown;
}

/** The parts of an item's form. A new item has no path yet. */
type Fields = (form: Form, path?: Path) => Part[];

type Choice = string | [value: string, words: string];

/** The keys of which a table has one. Each has a first value, or options. */
type Kinds = Record<string, { words: string; detail?: string; first?: string; options?: Choice[] }>;

/** A key, a knob or a footswitch that was played. */
interface Heard {
  input: string;
  channel: number | null;
  kind: string;
  number: number;
}
