// With two keys, such as virus and state, the reader picks a value of one and sees the other.

const hasTwoKeys = !report.keys.reason;

// A pick has its `rows`, the `nouns` for one and for several, and each one's `label`. Only a group has a map.
function picked(part, code) {
  if (!part) return { rows: byLatestCount, nouns: [terms.noun, terms.nouns], label: (row) => row.name, hasMap: !hasTwoKeys };
  const [own, other] = [report.keys[part], report.keys[part === "group" ? "member" : "group"]];
  const rows = byLatestCount.filter(({ id }) => own.codes[id] === code);
  return { rows, nouns: other.nouns, name: own.values[code], label: ({ id }) => other.values[other.codes[id]], hasMap: part === "group" };
}

// Puts the list to pick from before an element, and calls `onPick` now and at each change.
// Returns a function that picks all the series.
function setUpPicker(before, onPick) {
  if (!hasTwoKeys) {
    onPick(picked());
    return () => {};
  }
  const collator = new Intl.Collator("en", { numeric: true });
  const options = (part) => {
    const own = report.keys[part].values.map((value, code) => new Option(value, `${part} ${code}`));
    return element("optgroup", { label: capital(report.keys[part].nouns[1]) }, ...own.sort((a, b) => collator.compare(a.text, b.text)));
  };
  const select = element("select", {}, new Option("All series", ""), options("group"), options("member"));
  const pick = (value) => {
    select.value = value;
    const [part, code] = value.split(" ");
    onPick(picked(part, Number(code)));
  };
  select.onchange = () => pick(select.value);
  before.before(element("label", { id: "picker" }, "Show", select));
  // A map needs a group, so it opens on that of the largest series.
  pick(report.map.reason ? "" : `group ${report.keys.group.codes[byLatestCount[0].id]}`);
  return () => pick("");
}
