// Sends files in pieces, since one message to the kernel holds at most 10 MiB.
import type { Model } from "../shared/model";

const PIECE_BYTES = 4_000_000;

interface Sender {
  send(content: unknown, callbacks: undefined, buffers: ArrayBuffer[]): void;
}

function receipt(model: Model): Promise<boolean> {
  return new Promise((resolve) => {
    const heard = (message: { received?: boolean }) => {
      if (message.received === undefined) return;
      model.off("msg:custom", heard);
      resolve(message.received);
    };
    model.on("msg:custom", heard);
  });
}

/** Resolves to whether every piece was accepted. Each waits for the last one's receipt. */
export async function upload(model: Model, files: File[], progress: (bytes: number) => void): Promise<boolean> {
  let sent = 0;
  for (const file of files) {
    for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
      const piece = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer();
      const answer = receipt(model);
      (model as Sender).send({ name: file.name, offset, first: file === files[0] && !offset }, undefined, [piece]);
      if (!(await answer)) return false;
      sent += piece.byteLength;
      progress(sent);
    }
  }
  return true;
}
