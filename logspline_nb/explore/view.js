// The explorers' vector view. It draws the description that `explore.scene.describe` makes, shows
// values under the pointer, and reports moves of the handles. It knows no statistics.
// Text is only ever set as text, since labels may come from somebody's file.

const STYLE = `
.logspline-view { position: relative; width: 100%; color: var(--jp-ui-font-color1, inherit); }
.logspline-view > svg { display: block; width: 100%; font: 13px sans-serif; user-select: none;
  touch-action: pan-y; fill: currentColor; }
.logspline-view [tabindex] { outline: none; }
.logspline-view [tabindex]:focus-visible { stroke: currentColor; stroke-width: 2; }
.logspline-view .cursor { stroke: currentColor; opacity: 0.4; pointer-events: none; }
.logspline-view [role=status] { position: absolute; white-space: pre; pointer-events: none;
  font: 12px/1.4 sans-serif; padding: 2px 6px; border-radius: 3px; background: #222d; color: #fff; }`;

// Black and grey must show on a dark ground too.
const THEMED = { "#000000": "currentColor", "#BBBBBB": "#8888888c" };
const SWATCHES = {
  area: "■",
  band: "■",
  dashed: "┅",
  dots: "●",
  ring: "◯",
  knots: "▲",
  rug: "|",
  rules: "|",
};
const REACH = 9; // how near, in pixels, the pointer must come to a handle

/**
 * Give `parent` its next SVG element. That of the last drawing is used again if it is of the same
 * sort, which saves laying out the text and keeps the keyboard's focus where it is.
 */
function add(parent, tag, attributes = {}, text) {
  const sort = tag + Object.keys(attributes) + typeof text; // text of its own, or children
  let node = parent.children[parent.used];
  if (node?.sort !== sort) {
    node = parent.insertBefore(
      document.createElementNS("http://www.w3.org/2000/svg", tag),
      node ?? null,
    );
  }
  parent.used += 1;
  for (const [name, value] of Object.entries(attributes)) {
    if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
  if (text !== undefined && node.textContent !== text) node.textContent = text;
  return Object.assign(node, { sort, used: 0 });
}

/** Remove whatever `add` did not use again. */
function prune(node) {
  while (node.children.length > node.used) node.lastElementChild.remove();
  for (const child of node.children) prune(child);
}

/** A layer's points in pixels. They come in tenths, and a gap comes as null. */
const points = (layer) =>
  layer.x.map((x, i) => (layer.y[i] === null ? null : [x / 10, layer.y[i] / 10]));
const polyline = (all) => all.map((p, i) => (p ? `${all[i - 1] ? "L" : "M"}${p}` : "")).join("");

function drawLayer(inside, outside, layer, [, , w, h]) {
  const { kind, width } = layer, colour = THEMED[layer.colour] ?? layer.colour, all = points(layer);
  const within = all.filter((p) => p && p[0] >= 0 && p[0] <= w && p[1] >= 0 && p[1] <= h);
  const pen = { fill: "none", stroke: colour, "stroke-width": width, "stroke-linejoin": "round" };
  const each = (shape) => within.map(([x, y]) => shape(x, y)).join("");
  const path = (parent, d, look) => add(parent, "path", { d, "data-label": layer.label, ...look });
  if (kind === "area") path(inside, polyline(all), { fill: colour });
  if (kind === "band") path(inside, polyline(all), { fill: colour, opacity: 0.35 });
  if (kind === "line" || kind === "joined") path(inside, polyline(all), pen);
  if (kind === "dashed") path(inside, polyline(all), { ...pen, "stroke-dasharray": "5 3" });
  if (kind === "dots" || kind === "joined") {
    path(outside, each((x, y) => `M${x},${y}h0`), {
      ...pen,
      "stroke-width": 5,
      "stroke-linecap": "round",
    });
  }
  if (kind === "knots") path(outside, each((x, y) => `M${x},${y - 5}l5,9h-10z`), { fill: colour });
  if (kind === "rug") path(inside, each((x) => `M${x},${h}v-9`), pen);
  if (kind === "rules") path(inside, each((x) => `M${x},0V${h}`), pen);
  for (const [x, y] of kind === "ring" ? within : []) {
    add(outside, "circle", { cx: x, cy: y, r: 7, ...pen });
  }
}

function drawAxes(g, { box: [, , w, h], xticks, yticks, xlabel, ylabel, texts, legend }) {
  const ticks = xticks.map(([x]) => `M${x},${h}v4`).join("") +
    yticks.map(([y]) => `M0,${y}h-4`).join("");
  add(g, "path", { d: `M0,0V${h}H${w}${ticks}`, fill: "none", stroke: "currentColor" });
  const write = (text, x, y, anchor = "middle", more = {}) =>
    add(g, "text", { x, y, "text-anchor": anchor, ...more }, text);
  for (const [x, text] of xticks) write(text, x, h + 18);
  for (const [y, text] of yticks) write(text, -7, y + 4, "end");
  for (const [x, y, text] of texts) write(text, x, y - 4);
  write(xlabel, w / 2, h + 36);
  write(ylabel, -h / 2, -52, "middle", { transform: "rotate(-90)" });
  const line = write(undefined, -20, -12, "start");
  for (const { kind, colour, label } of legend) {
    add(line, "tspan", { fill: THEMED[colour] ?? colour, dx: 9 }, SWATCHES[kind] ?? "━");
    add(line, "tspan", { dx: 3 }, label);
  }
}

// Between a panel's pixels and the data's units.
const toPixel = ({ box, xlim: [a, b] }, x) => (box[2] * (x - a)) / (b - a);
const toX = ({ box, xlim: [a, b] }, pixel) => a + ((b - a) * pixel) / box[2];
const toY = ({ box, ylim: [a, b], root }, pixel) =>
  (b - ((b - a) * pixel) / box[3]) ** (root ? 2 : 1);

/** `value`, to about a thousandth of the range `[a, b]`. */
function rounded(value, [a, b]) {
  const unit = 10 ** Math.floor(Math.log10((b - a) / 300));
  return String(Number((Math.round(value / unit) * unit).toPrecision(12)));
}

/** What each named curve of a panel is worth at the pixel `at`. Marks give their nearest. */
function readOut(panel, at) {
  let x = toX(panel, at);
  const lines = [];
  for (
    const layer of panel.layers.filter(({ kind }) => ["line", "dashed", "joined"].includes(kind))
  ) {
    const all = points(layer).filter(Boolean), i = all.findIndex((p) => p[0] >= at);
    if (!layer.name || !all.length || (layer.kind !== "joined" && i < 1)) continue;
    const [p, q] = i < 0 ? [all.at(-1), all.at(-1)] : [all[Math.max(i - 1, 0)], all[i]];
    let y = p[1] + ((q[1] - p[1]) * (at - p[0])) / (q[0] - p[0]);
    if (layer.kind === "joined") {
      const nearest = at - p[0] < q[0] - at ? p : q;
      [x, y] = [toX(panel, nearest[0]), nearest[1]];
    }
    if (Math.abs(y) < 9 * panel.box[3]) {
      lines.push(`${layer.name}: ${rounded(toY(panel, y), panel.ylim)}`);
    }
  }
  return lines.length
    ? [`${panel.xlabel || "x"}: ${rounded(x, panel.xlim)}`, ...lines].join("\n")
    : "";
}

/**
 * Put a view into `el`. `move({values, moved})` is told when the user changes the handles.
 * Returns `draw(scene)`, and `settle()`, which hands the handles back to the scene after a move.
 */
export function mount(el, move = () => {}) {
  el.classList.add("logspline-view");
  el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would take the arrow keys
  el.innerHTML = `<svg role="group"></svg><div role="status" hidden></div><style>${STYLE}</style>`;
  const [svg, tip] = el.children;
  let scene, frame, cursor, drag, held; // `held` is where the user put the handles, until the kernel agrees
  const handles = () => held ?? scene.handles.values;

  function drawHandles(g, panel, number) {
    const { name, editable } = scene.handles, h = panel.box[3], colour = "#D55E00";
    handles().forEach((value, i) => {
      const x = toPixel(panel, value), first = number === scene.panels.findIndex((p) => p.grips);
      if (x < 0 || x > panel.box[2]) return;
      add(g, "path", { d: `M${x},0V${h}`, stroke: colour, opacity: 0.35 });
      const d = editable ? `M${x},${h - 12}l8,14h-16z` : `M${x - 9},8l9,-8l9,8l-9,8z`;
      const slider = {
        role: "slider",
        tabindex: 0,
        "aria-label": `${name} ${i + 1}`,
        "aria-valuenow": value,
      };
      add(g, "path", {
        d,
        fill: colour,
        ...(first && { ...slider, "data-key": `${number},${i}` }),
      });
    });
  }

  /** Show the scene `next` at the screen's next frame. */
  function draw(next = scene) {
    scene = next;
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(paint);
  }

  function paint() {
    const box = `0 0 ${scene.width} ${scene.height}`;
    if (svg.getAttribute("viewBox") !== box) svg.setAttribute("viewBox", box);
    svg.ariaLabel = scene.caption;
    svg.used = 0;
    scene.panels.forEach((panel, number) => {
      const [x, y, width, height] = panel.box,
        g = add(svg, "g", { transform: `translate(${x},${y})` });
      const label = { role: "img", "aria-label": `${panel.ylabel} against ${panel.xlabel || "x"}` };
      add(g, "rect", {
        width,
        height,
        fill: "transparent",
        tabindex: 0,
        "data-key": number,
        ...label,
      });
      const inside = add(g, "svg", { width, height }); // a nested SVG clips what it holds
      drawAxes(add(g, "g"), panel);
      const outside = add(g, "g");
      for (const layer of panel.layers) drawLayer(inside, outside, layer, panel.box);
      if (panel.grips) drawHandles(add(g, "g"), panel, number);
    });
    add(svg, "path", { class: "cursor" });
    prune(svg);
    showValues();
  }

  function showValues() {
    const panel = !drag && scene.panels[cursor?.number];
    tip.textContent = panel ? readOut(panel, cursor.at) : "";
    tip.hidden = !tip.textContent;
    svg.lastChild?.removeAttribute("d");
    if (tip.hidden) return;
    const [x, y, w, h] = panel.box, at = cursor.at, right = at < w / 2;
    svg.lastChild.setAttribute("d", `M${x + at},${y}v${h}`);
    tip.style.left = `${(100 * (x + at + (right ? 8 : -8))) / scene.width}%`;
    tip.style.top = `${(100 * (y + 20)) / scene.height}%`;
    tip.style.transform = right ? "" : "translateX(-100%)";
  }

  /** Set handle `i` to `value`. One past the last adds a handle, and no value removes one. */
  function change(i, value) {
    held = handles().toSpliced(i, 1, ...(value === undefined ? [] : [value]));
    move({ values: held, moved: i });
    draw();
  }

  /** The panel under the pointer, the pixel within it, and the handle there (or -1). */
  function locate(event, number) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      svg.getScreenCTM().inverse(),
    );
    number ??= scene.panels.findIndex(({ box: [l, t, w, h] }) =>
      x > l - 4 && x < l + w + 4 && y > t && y < t + h + 6
    );
    const panel = scene.panels[number];
    if (!panel) return undefined;
    const at = Math.min(Math.max(x - panel.box[0], 0), panel.box[2]);
    const gaps = panel.grips ? handles().map((value) => Math.abs(toPixel(panel, value) - at)) : [];
    return {
      number,
      panel,
      at,
      handle: Math.min(...gaps) < REACH ? gaps.indexOf(Math.min(...gaps)) : -1,
    };
  }

  svg.onpointerdown = (event) => {
    const here = locate(event);
    if (event.button || !here?.panel.grips) return;
    // Away from a handle, a press adds one if that is allowed, and else takes hold of the first.
    const adding = here.handle < 0 && scene.handles.editable;
    const handle = adding ? handles().length : Math.max(here.handle, 0);
    if (adding) change(handle, toX(here.panel, here.at));
    held = handles();
    drag = { number: here.number, handle, offset: held[handle] - toX(here.panel, here.at) };
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    cursor = locate(event, drag?.number);
    const pressing = scene.handles.editable ? "copy" : "grab";
    svg.style.cursor = drag || cursor?.handle >= 0
      ? "ew-resize"
      : cursor?.panel.grips
      ? pressing
      : "";
    if (drag && cursor) change(drag.handle, toX(cursor.panel, cursor.at) + drag.offset);
    else showValues();
  };
  svg.onpointerup = svg.onpointercancel = () => {
    if (drag) move({ values: handles(), moved: drag.handle }); // its answer settles the handles
    drag = undefined;
  };
  svg.onpointerleave = () => {
    cursor = undefined;
    showValues();
  };
  svg.ondblclick = svg.oncontextmenu = (event) => {
    const handle = locate(event)?.handle ?? -1;
    if (handle < 0 || !scene.handles.editable) return;
    event.preventDefault();
    event.stopPropagation();
    change(handle);
  };
  // On a handle, the arrows move it and Delete removes it. On a panel they move the read-out,
  // and Enter adds a handle there.
  svg.onkeydown = (event) => {
    const [number, handle] = event.target.dataset.key.split(",").map(Number),
      panel = scene.panels[number];
    const step = ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0) * (event.shiftKey ? 30 : 3);
    const editable = panel.grips && scene.handles.editable, onPanel = handle === undefined;
    const at = cursor?.number === number ? cursor.at : panel.box[2] / 2;
    if (step && onPanel) {
      cursor = { number, at: Math.min(Math.max(at + step, 0), panel.box[2]) };
      showValues();
    } else if (step) change(handle, toX(panel, toPixel(panel, handles()[handle]) + step));
    else if (editable && onPanel && event.key === "Enter" && !event.shiftKey) {
      change(handles().length, toX(panel, at));
    } else if (editable && !onPanel && ["Delete", "Backspace"].includes(event.key)) change(handle);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };

  function settle() {
    if (!drag) held = undefined;
    draw();
  }
  return { draw, settle };
}

/**
 * A function that sends moves to the kernel. Up to three travel at once, to hide the round trip,
 * but no faster than they are answered, so that no queue is left when the pointer stops.
 */
function pacedSender(model, whenAnswered) {
  let waiting, timer, travelling = 0, cost = 0, sent = 0;
  function flush() {
    clearTimeout(timer);
    const early = travelling ? sent + cost - performance.now() : 0;
    if (!waiting || travelling >= 3) return;
    if (early > 0) return void (timer = setTimeout(flush, early));
    model.send(waiting);
    [waiting, travelling, sent] = [undefined, travelling + 1, performance.now()];
  }
  model.on("msg:custom", ({ milliseconds }) => {
    if (milliseconds === undefined) return;
    [travelling, cost] = [Math.max(travelling - 1, 0), milliseconds];
    flush();
    if (!travelling) whenAnswered();
  });
  return (request) => {
    waiting = request;
    flush();
  };
}

// Where a slider's scenes are cheap, we ask for them beforehand. The nearest one then stands in
// until the kernel has caught up with the slider. They hold while the `subject` stays the same.
async function render({ model, el }) {
  const view = mount(el, pacedSender(model, () => view.settle()));
  const slider = model.get("slider") && await model.widget_manager.get_model(model.get("slider"));
  let scene, ahead, timer;
  function choose() {
    const gap = (each) => Math.abs(each.value - slider.get("value"));
    const known = slider && ahead?.subject === scene.subject ? ahead.scenes : [];
    view.draw(known.reduce((best, each) => (gap(each) < gap(best) ? each : best), scene));
  }
  function receive() {
    scene = JSON.parse(model.get("scene"));
    choose();
    clearTimeout(timer);
    if (slider && ahead?.subject !== scene.subject) timer = setTimeout(() => model.send({}), 250);
  }
  model.on("change:scene", receive);
  model.on("msg:custom", (message) => void (message.scenes && (ahead = message)));
  if (slider) slider.on("change:value", choose);
  receive();
  return () => slider && slider.off("change:value", choose);
}

export default { render };
