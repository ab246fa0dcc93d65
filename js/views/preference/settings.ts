// The variables on which the best rows gather.
import { fill, html } from "../../shared/dom";
import { percent, type TradeOffs } from "./state";

export function addSettings({ view }: TradeOffs, panel: HTMLElement): void {
  const list = html("div", {
    class: "es-preference-list es-preference-matters",
    tabindex: 0,
    role: "group",
    "aria-label": "Variables",
  });
  const caption = html("div", { class: "es-muted es-preference-caption" });
  panel.append(html("div", { class: "es-subtitle" }, "Settings that deliver it"), list, caption);
  const words = () => {
    const { concentrations, group_size } = view.get("_settings");
    if (view.get("_assessment").winner === null) return "No row meets your limits.";
    if (!group_size) return "A saved page cannot work this out for other weights or limits.";
    if (!concentrations.some(({ matters }) => matters)) {
      return `No setting can be shown to matter by itself. Grey bars only say where the best ${group_size} rows lie.`;
    }
    return `Where the best ${group_size} rows gather. Grey could be chance, or follow from other settings.`;
  };
  view.watch(["_settings"], () => {
    const cells = view.get("_settings").concentrations.flatMap((found) => {
      const { variable, where, best_share, all_share, parent } = found;
      const among = parent ? `, counting only those whose ${parent} uses it` : "";
      const shares = ` holds ${percent(best_share)} of the best rows, against ${percent(all_share)} of all rows${among}`;
      const title = `${variable}: ${where}${found.spans.length ? shares : " in the best rows"}`;
      const looks = { title, class: found.matters ? null : "es-preference-weak" };
      const filled = html("span");
      filled.style.width = percent(Math.max(0, found.strength));
      return [
        html("span", looks, variable),
        html("span", looks, html("span", { class: "es-preference-bar" }, filled)),
        html("span", looks, where),
      ];
    });
    fill(list, cells);
    fill(caption, words());
  });
}
