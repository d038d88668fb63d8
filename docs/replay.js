// Plays an explorer's stored scenes on a static page. It follows view.js in the same script, and
// `mount` comes from there.

/** Fill `el` with a slider for each of `sliders`, and the scene that they pick from `packed`. */
export async function replay(el, sliders, packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const scenes = await new Response(stream).json();
  const append = (parent, tag, fields) =>
    parent.appendChild(Object.assign(document.createElement(tag), fields));
  el.replaceChildren();
  const inputs = sliders.map(({ label, values, start }) => {
    const line = append(el, "label", { textContent: label });
    const input = append(line, "input", {
      type: "range",
      max: values.length - 1,
      value: start,
      oninput: show,
    });
    return { input, values, output: append(line, "output") };
  });
  const view = mount(append(el, "div")), caption = append(el, "p");

  function show() {
    let number = 0; // the last slider varies fastest among the scenes
    for (const { input, values, output } of inputs) {
      number = number * values.length + input.valueAsNumber;
      output.textContent = input.ariaValueText = values[input.valueAsNumber];
    }
    view.draw(scenes[number]);
    caption.textContent = scenes[number].caption;
  }
  show();
}
