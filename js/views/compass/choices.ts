// What a reader can change. Python answers; on a saved page, scenes that it computed in advance do.
import type { CompassView, Scene } from "./scene";

export class Choices {
  /** On a saved page, every scene that there is. */
  private readonly saved: Scene[];

  constructor(private readonly view: CompassView) {
    this.saved = [view.get("_scene"), ...(view.get("_saved")?.scenes ?? [])];
  }

  canShow(factors: string[], outcome = this.view.get("outcome")): boolean {
    return factors.length > 0 && (this.view.live || this.find(factors, outcome) !== undefined);
  }

  without(name: string): string[] {
    return this.view.get("factors").filter((other) => other !== name);
  }

  /** The order of the rings, were this one moved to `position`. */
  moved(name: string, position: number): string[] {
    const others = this.without(name);
    others.splice(Math.max(0, position), 0, name);
    return others;
  }

  show(factors: string[], outcome = this.view.get("outcome")): void {
    const { view } = this;
    if (!this.canShow(factors, outcome)) return;
    if (outcome === view.get("outcome")) view.set("factors", factors);
    else view.set("outcome", outcome);
    if (view.live) return;
    const scene = this.find(factors, outcome) as Scene;
    view.set("_scene", scene);
    view.set("_headline", scene.headline);
    view.set("_notices", scene.notices);
    const lit = Object.entries(view.get("_lit"));
    const kept = lit.filter(([name]) => factors.includes(name));
    if (kept.length < lit.length) this.light(Object.fromEntries(kept));
  }

  /** Lights one level alone or, with `add`, as well as those that are lit. A lit level is put out. */
  toggleLevel(name: string, level: number, add: boolean): void {
    const before = new Map(Object.entries(this.view.get("_lit")));
    const own = before.get(name) ?? [];
    const after = new Map(add || own.includes(level) ? before : []);
    after.set(name, own.includes(level) ? own.filter((other) => other !== level) : add ? [...own, level] : [level]);
    this.light(Object.fromEntries([...after].filter(([, levels]) => levels.length)));
  }

  private light(levels: Record<string, number[]>): void {
    const { view } = this;
    const { rings, slice_of } = view.get("_scene");
    const narrowing = rings.filter((ring) => Object.hasOwn(levels, ring.name));
    const fits = (slice: number) => Number(narrowing.every((ring) => levels[ring.name].includes(ring.codes[slice])));
    view.set("_lit", levels);
    view.selection.setClause(view.get("_owner"), narrowing.length ? Uint8Array.from(slice_of, fits) : null);
    view.send("light", { levels });
  }

  private find(factors: string[], outcome: string): Scene | undefined {
    const same = ({ rings }: Scene) =>
      rings.length === factors.length && rings.every(({ name }) => factors.includes(name));
    return this.saved.find((scene) => scene.outcome === outcome && same(scene));
  }
}
