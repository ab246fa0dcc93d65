// Which window is shown, and moving it. Python gets one request at a time, so a fast drag builds no queue.
import type { EvolutionView, Scene } from "./scene";

export class Cursor {
  /** Where the user has moved to while Python is still busy with an earlier move. */
  private waiting: number | null = null;

  constructor(
    private readonly view: EvolutionView,
    private readonly changed: () => void,
  ) {}

  get scene(): Scene {
    return this.view.get("_saved")?.[this.savedAt(this.asked)].scene ?? this.view.get("_scene");
  }

  get step(): number {
    return this.waiting ?? this.asked;
  }

  get lastStep(): number {
    return Math.max(0, this.view.get("_progress").generations.length - this.view.get("count"));
  }

  get pending(): boolean {
    return this.scene.step !== this.asked && !this.view.get("_error");
  }

  moveTo(wanted: number): void {
    const step = Math.max(0, Math.min(this.lastStep, Math.round(wanted)));
    this.waiting = this.view.get("_saved")?.[this.savedAt(step)].scene.step ?? step;
    this.flush();
    this.changed();
  }

  /** Moves by whole windows of a saved page, or else by generations. */
  moveBy(steps: number): void {
    const saved = this.view.get("_saved");
    const next = saved?.[Math.max(0, Math.min(saved.length - 1, this.savedAt(this.step) + steps))];
    this.moveTo(next?.scene.step ?? this.step + steps);
  }

  /** Call whenever Python answers. */
  flush(): void {
    if (this.waiting === null || this.pending) return;
    const start = this.view.get("_progress").generations[this.waiting];
    this.waiting = null;
    this.view.set("start", start);
  }

  private get asked(): number {
    return this.view.get("_progress").generations.indexOf(this.view.get("start"));
  }

  private savedAt(step: number): number {
    const gaps = (this.view.get("_saved") ?? []).map(({ scene }) => Math.abs(scene.step - step));
    return gaps.indexOf(Math.min(...gaps));
  }
}
