// Colours the calls for one analysis, and describes the chosen call under all of them.
// The program's text only ever becomes text nodes.
"use strict";

const { texts, calls, analyses, shown } = JSON.parse(document.getElementById("data").textContent);
const marks = [...document.querySelectorAll(".source a")];
const markOf = new Map(marks.map((mark) => [Number(mark.dataset.call), mark]));
const FATES = ["inlined", "direct", "indirect", "unreached"];
let chosen = null;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function show(analysis) {
  for (const [call, mark] of markOf) mark.className = analysis.calls[call].fate;
  chosen?.classList.add("chosen");
  const toggles = analyses.map((other) => {
    const onclick = () => show(other);
    return element("button", { onclick, ariaPressed: other === analysis }, other.name);
  });
  const legend = FATES.map((fate) => {
    const count = analysis.calls.filter((call) => call.fate === fate).length;
    const properties = { className: fate, title: "Go to the next", disabled: count === 0 };
    return element("button", { ...properties, onclick: () => chooseNext(fate) }, `${count} ${fate}`);
  });
  document.getElementById("analyses").replaceChildren(...toggles);
  document.getElementById("legend").replaceChildren(...legend);
}

function chooseNext(fate) {
  const after = marks.indexOf(chosen) + 1;
  const inTurn = [...marks.slice(after), ...marks.slice(0, after)];
  reveal(inTurn.find((mark) => mark.classList.contains(fate)));
}

function reveal(mark) {
  if (!mark) return;
  mark.scrollIntoView({ block: "center", inline: "nearest" });
  choose(mark);
}

function choose(mark) {
  chosen?.classList.remove("chosen");
  chosen = mark;
  mark.classList.add("chosen");
  const call = Number(mark.dataset.call);
  history.replaceState(null, "", `#call-${call}`);
  document.querySelector("aside").replaceChildren(
    element("h2", {}, calls[call].place),
    element("p", {}, `In ${texts[calls[call].owner]}`),
    ...analyses.map((analysis) => describe(analysis.name, analysis.calls[call])),
  );
}

function describe(name, { fate, why, groups }) {
  const heading = element("h3", {}, `${name} `, element("span", { className: fate }, fate));
  const items = groups.map(([callees, contexts]) => {
    const names = callees.map((callee) => texts[callee]).join("\n") || "nothing that it can call";
    return element("li", {}, element("code", {}, names), element("small", {}, texts[contexts]));
  });
  return element("section", {}, heading, element("p", {}, texts[why]), element("ul", {}, ...items));
}

document.querySelector("main").addEventListener("click", ({ target }) => {
  if (target.matches(".source a")) choose(target);
});
show(analyses[shown]);
const followLink = () => reveal(markOf.get(Number(location.hash.match(/^#call-(\d+)$/)?.[1])));
addEventListener("hashchange", followLink);
followLink();
