// npm's rtpmidi as a peer: `node rtpmidi_peer.js OWN_PORT [PORT_TO_INVITE]`.
// It plays each line of hex that it is given, and prints each message that it hears.

const { Session } = require("rtpmidi");

const [own, invited] = process.argv.slice(2).map(Number);
const session = new Session(own, "npm", "npm", 0x1234, false);
session.on("ready", () => invited && session.connect({ address: "127.0.0.1", port: invited }));
session.on("message", (_, message) => console.log(`heard ${Buffer.from(message).toString("hex")}`));
session.start();
require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => session.sendMessage(session.startTime + session.now(), [...Buffer.from(line, "hex")]))
  .on("close", () => process.exit());
