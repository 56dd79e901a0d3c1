/** The page's side of the protocol. */
import { type Command, type Update, unpackUpdate, type Wish } from "../protocol.js";

/** Between asking a run that stands still whether it still does. */
const IDLE_MS = 50;
const RETRY_MS = 500;

export class Link {
  private commands: Promise<unknown> = Promise.resolve();
  private isOver = false;

  /** One after another, so that they arrive in order. */
  send(command: Command): void {
    if (!this.isOver) this.commands = this.commands.then(() => post("command", command)).catch(ignore);
  }

  /** Hands over updates until the run has ended or cannot be reached. */
  async follow(wish: () => Wish, receive: (update: Update) => void): Promise<void> {
    const end = post("end", {});
    // The first update may set off a short run, so the run must know by then who waits for its end.
    end.then(() => this.poll(wish, receive), ignore);
    const last = await updateIn(end);
    this.isOver = true;
    if (last) receive(last);
  }

  private async poll(wish: () => Wish, receive: (update: Update) => void): Promise<void> {
    let held: { wish: string; revision: string } | undefined;
    while (!this.isOver) {
      const wanted = wish();
      const key = JSON.stringify(wanted);
      const has = held?.wish === key ? held.revision : undefined;
      const update = await updateIn(post("update", { ...wanted, has }));
      if (this.isOver) return;
      if (update) receive(update);
      if (update?.content) held = { wish: key, revision: update.content.revision };
      else await new Promise((resume) => setTimeout(resume, update ? IDLE_MS : RETRY_MS));
      // A hidden tab gets no animation frames, and so costs the run nothing.
      await new Promise(requestAnimationFrame);
    }
  }
}

function post(route: string, body: object): Promise<Response> {
  return fetch(route, { method: "POST", body: JSON.stringify(body) });
}

async function updateIn(answer: Promise<Response>): Promise<Update | undefined> {
  try {
    const response = await answer;
    return response.ok ? unpackUpdate(await response.arrayBuffer()) : undefined;
  } catch {
    return undefined;
  }
}

/** A run that cannot be reached shows in the answer to `end`. */
function ignore(): void {}
