// The controls that ipywidgets lacks. All text goes in through textContent, so users' names stay text.
function make(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function store(model, name, value) {
  model.set(name, value);
  model.save_changes();
}

function toggled(list, item, on) {
  return on ? [...list, item] : list.filter((other) => other !== item);
}

function ranking(model, el) {
  const group = `lb-${Math.random()}`;
  let inputs = [];
  const mark = () => {
    for (const { name, line, radio, tick } of inputs) {
      radio.checked = name === model.get("value");
      line.classList.toggle("lb-selected", radio.checked);
      tick.checked = model.get("ticked").includes(name);
    }
  };
  const draw = () => {
    const [headings, ...rows] = model.get("cells");
    el.replaceChildren();
    if (!headings) return;
    // A new box to scroll in starts at its top, even if it is hidden now.
    const box = make("div", el);
    const table = make("table", box);
    const top = make("tr", make("thead", table));
    for (const text of [...headings, "Plot"]) make("th", top, { textContent: text, scope: "col" });
    const body = make("tbody", table);
    inputs = rows.map(([title, ...figures], index) => {
      const name = model.get("options")[index];
      const line = make("tr", body);
      const label = make("label", make("th", line, { scope: "row" }), { title: name });
      const radio = make("input", label, { type: "radio", name: group, onchange: () => store(model, "value", name) });
      make("span", label, { textContent: title });
      for (const text of figures) make("td", line, { textContent: text, onclick: () => radio.click() });
      const tick = make("input", make("td", line), { type: "checkbox", ariaLabel: `Plot ${title}` });
      tick.onchange = () => store(model, "ticked", toggled(model.get("ticked"), name, tick.checked));
      return { name, line, radio, tick };
    });
    mark();
    const selected = el.querySelector(".lb-selected");
    if (selected) box.scrollTop = selected.offsetTop + selected.offsetHeight - box.clientHeight;
  };
  model.on("change:cells", draw);
  model.on("change:value", mark);
  model.on("change:ticked", mark);
  draw();
}

function checklist(model, el) {
  const search = make("input", el, { type: "search", placeholder: "Search", ariaLabel: `Search ${model.get("label")}` });
  const list = make("div", el);
  let items = [];
  const refresh = () => {
    const words = search.value.toLowerCase().split(/[\s_-]+/);
    for (const { name, title, label, box } of items) {
      box.checked = model.get("value").includes(name);
      label.hidden = !words.every((word) => `${name} ${title}`.toLowerCase().includes(word));
    }
    for (const set of list.children) set.hidden = !set.querySelector("label:not([hidden])");
  };
  const draw = () => {
    list.replaceChildren();
    items = model.get("groups").flatMap(([heading, entries]) => {
      const set = make("fieldset", list);
      make("legend", set, { textContent: heading });
      return entries.map(([name, title]) => {
        const label = make("label", set);
        const box = make("input", label, { type: "checkbox" });
        box.onchange = () => store(model, "value", toggled(model.get("value"), name, box.checked));
        make("span", label, { textContent: title });
        return { name, title, label, box };
      });
    });
    search.hidden = items.length < 15;
    refresh();
  };
  search.oninput = refresh;
  model.on("change:groups", draw);
  model.on("change:value", refresh);
  draw();
}

const PIECE = 4e6;

function upload(model, el) {
  const button = make("button", el, { className: "jupyter-button", textContent: "Choose a file" });
  const input = make("input", el, { type: "file", hidden: true });
  const status = make("div", el);
  const megabytes = (size) => `${Math.ceil(size / 1e6).toLocaleString("en")} MB`;
  const say = (textContent, isError = false) =>
    Object.assign(status, { textContent, className: isError ? "lb-error" : "lb-hint", role: isError ? "alert" : null });
  let heard = () => {};
  model.on("msg:custom", () => heard());
  button.onclick = () => input.click();
  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    const { name, size } = file;
    try {
      if (size > model.get("most")) {
        const remedy = "Keep only the columns that you need, or read it in Python with lb.read_sample and pass that in.";
        return say(`${name} is too large to upload: ${megabytes(size)}, and the most is ${megabytes(model.get("most"))}. ${remedy}`, true);
      }
      for (let offset = 0; offset === 0 || offset < size; offset += PIECE) {
        say(`Reading ${name}: ${Math.round((100 * offset) / (size || 1))}%`);
        const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
        await new Promise((resolve) => {
          heard = resolve;
          model.send({ name, offset, is_last: offset + PIECE >= size }, undefined, [piece]);
        });
      }
      say("");
    } catch (error) {
      say(`${name} could not be read: ${error.message}`, true);
    } finally {
      // Or choosing the same file again, once corrected, would do nothing.
      input.value = "";
    }
  };
}

function anchor(model, el) {
  model.on("msg:custom", () => requestAnimationFrame(() => el.scrollIntoView({ block: "nearest" })));
}

export default {
  render({ model, el }) {
    el.classList.add(`lb-${model.get("kind")}`);
    ({ ranking, checklist, upload, anchor })[model.get("kind")](model, el);
  },
};
