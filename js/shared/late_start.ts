// anywidget gives a script two seconds to load. After that it still draws the view, but drops every message from Python.
import { type Model, pageWide } from "./model";

interface Message {
  content: { data: { state?: object } };
}

interface JupyterModel {
  comm?: { on_msg(handle: (message: Message) => unknown): void; send(data: unknown, callbacks: unknown): unknown };
  _handle_comm_msg(message: Message): Promise<unknown>;
}

const IGNORED_MESSAGE: Message = { content: { data: {} } };
const recoveries = pageWide("recoveries", () => new Map<unknown, Promise<unknown>>());

/** Hands the messages straight to Jupyter's own handler, and waits for the whole state to come again. */
function bypass(model: JupyterModel): Promise<void> {
  const jupyters: JupyterModel = Object.getPrototypeOf(Object.getPrototypeOf(model));
  return new Promise((done) => {
    if (!model.comm) return done();
    model.comm.on_msg(async (message) => {
      await jupyters._handle_comm_msg.call(model, message);
      if ("_view_key" in (message.content.data.state ?? {})) done();
    });
    model.comm.send({ method: "request_state" }, {});
  });
}

/** Every widget's `initialize`. It must not wait, since anywidget holds messages until it has returned. */
export function recoverFromLateStart({ model }: { model: Model }): void {
  if (model.get("_host_name") !== "jupyter" || !model.widget_manager) return;
  // Python makes the key the model's id. A view that was closed meanwhile has no model.
  const key = model.get("_view_key") as string;
  const recovery = (model.widget_manager.get_model(key) as Promise<JupyterModel>)
    .then((own) => own._handle_comm_msg(IGNORED_MESSAGE).catch(() => bypass(own)))
    .catch(() => {})
    .finally(() => recoveries.delete(key));
  recoveries.set(key, recovery);
}

/** Until then, the model may refer to others that have been closed. */
export async function whenUpToDate(model: Model): Promise<void> {
  await recoveries.get(model.get("_view_key"));
}
