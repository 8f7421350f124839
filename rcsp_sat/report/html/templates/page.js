"use strict";
// Details for the chart cell under the pointer. Names are only ever set as textContent.

const data = JSON.parse(document.getElementById("data").textContent);
const tip = document.getElementById("tip");
const outline = Object.assign(document.createElement("div"), { className: "outline" });
const MOST_LINES = 12;

// Cycles below 0 are the previous cars'. Before those, and after the shift, there is none.
function typeAt(plan, cycle) {
  if (cycle < 0) return data.previous[-1 - cycle];
  const held = data.cycles[cycle];
  return data.types[Array.isArray(held) ? held[plan] : held];
}

// The cars that need the option in the window that ends at the cycle; 0 where none ends.
function carsInWindow(plan, option, cycle) {
  if (!endsWindow(option, cycle)) return 0;
  let cars = 0;
  for (let at = cycle + 1 - data.options[option].q; at <= cycle; at++) {
    cars += typeAt(plan, at)?.needs.includes(option) ?? 0;
  }
  return cars;
}

function endsWindow(option, cycle) {
  const [first, stop] = data.options[option].ends;
  return first <= cycle && cycle < stop;
}

function windowCycles(q, cycle) {
  const [first, last, cars] = [cycle + 2 - q, cycle + 1, data.cycles.length];
  const beyond = [first < 1 ? " and the previous shift" : "", last > cars ? " and the next shift" : ""];
  const [from, to] = [Math.max(first, 1), Math.min(last, cars)];
  return `${from < to ? `cycles ${from} to ${to}` : `cycle ${to}`}${beyond.join("")}`;
}

const counted = (cars) => (cars === 1 ? "1 car" : `${cars} cars`);
const everyPlan = data.plans.map((_, plan) => plan);

// Such as "Cycle 5: order 4711, sedan", or the types that a fleet slot takes in these plans.
function carTitle(plans, cycle) {
  if (cycle >= data.cycles.length) return "Next shift";
  const names = [...new Set(plans.map((plan) => typeAt(plan, cycle).name))].join(" or ");
  if (cycle < 0) return `Previous car: ${names}`;
  const place = plans.length < data.plans.length ? `, plan ${data.plans[plans[0]]}` : "";
  return `Cycle ${cycle + 1}${place}: ${data.orders[cycle] ? `order ${data.orders[cycle]}, ` : ""}${names}`;
}

function describeCar(plan, cycle) {
  const type = typeAt(plan, cycle);
  const needs = type.needs.map((option) => data.options[option].name).join(", ");
  const overloads = data.options.flatMap(({ name, p, q }, option) => {
    const cars = carsInWindow(plan, option, cycle);
    return cars > p ? [`${name}: ${counted(cars)} in ${windowCycles(q, cycle)}, limit ${p}`] : [];
  });
  const kind = cycle < 0 ? "Already on the line" : type.fleet ? "Fleet vehicle" : "Regular car";
  return {
    title: carTitle([plan], cycle),
    summary: `${kind}${cycle in data.marks ? `, ${data.marks[cycle]}` : ""}. Options: ${needs || "none"}.`,
    overloads,
    span: 1,
  };
}

// The window that ends at the cycle, in the plan whose lanes are shown, or in all of them.
function describeWindow(option, cycle) {
  const { name, p, q } = data.options[option];
  const view = Number(document.querySelector("[name=view]:checked")?.id.slice("view".length) ?? 0);
  const plans = view ? [view - 1] : everyPlan;
  const title = carTitle(plans, cycle);
  if (!endsWindow(option, cycle)) {
    return { title, summary: `${name}: no window of ${q} ends here.`, overloads: [], span: 1 };
  }
  const counts = plans.map((plan) => carsInWindow(plan, option, cycle));
  const several = counts.length > 1;
  const overloads = counts.flatMap((cars, plan) =>
    cars > p ? [`${several ? `${data.plans[plan]}: ` : ""}${counted(cars)}, ${cars - p} too many`] : [],
  );
  const state = overloads.length
    ? `Overloaded${several ? ` in ${overloads.length} of ${counts.length} plans` : ""}:`
    : `Not overloaded: ${several ? "at most " : ""}${Math.max(...counts)} here.`;
  return { title, summary: `${name}, ${windowCycles(q, cycle)}, limit ${p}. ${state}`, overloads, span: q };
}

// The batch that holds the cycle's car. A previous car counts towards none.
function describeBatch(plan, cycle) {
  const colour = typeAt(plan, cycle)?.colour;
  if (cycle < 0) return { title: "Previous car", summary: colour ? `Colour ${colour}.` : "", overloads: [], span: 1 };
  let [first, last] = [cycle, cycle];
  while (first > 0 && typeAt(plan, first - 1).colour === colour) first--;
  while (last + 1 < data.cycles.length && typeAt(plan, last + 1).colour === colour) last++;
  const cycles = first < last ? `cycles ${first + 1} to ${last + 1}` : `cycle ${first + 1}`;
  const summary = `Colour ${colour}: a batch of ${counted(last + 1 - first)}, ${cycles}.`;
  return { title: carTitle([plan], cycle), summary, overloads: [], span: 1 };
}

function fillTip({ title, summary, overloads }) {
  const lines = overloads.slice(0, MOST_LINES);
  if (overloads.length > MOST_LINES) lines.push(`and ${overloads.length - MOST_LINES} more`);
  const parts = [["b", title], ["p", summary], ...lines.map((line) => ["div", line])];
  tip.replaceChildren(
    ...parts.map(([tag, textContent]) => Object.assign(document.createElement(tag), { textContent })),
  );
  tip.hidden = false;
}

function placeTip({ clientX, clientY }) {
  const beside = (at, size, room) => Math.max(4, at + 18 + size < room ? at + 18 : at - 12 - size);
  const page = document.documentElement;
  tip.style.left = `${beside(clientX, tip.offsetWidth, page.clientWidth)}px`;
  tip.style.top = `${beside(clientY, tip.offsetHeight, page.clientHeight)}px`;
}

function hide() {
  tip.hidden = true;
  outline.remove();
}

function show(event) {
  const drawing = event.target.closest(":is(.lanes, .plans, .batches) svg");
  if (!drawing) return hide();
  const block = drawing.parentNode;
  const area = drawing.getBoundingClientRect();
  const { width: columns, height: rows } = drawing.viewBox.baseVal;
  const [width, height] = [area.width / columns, area.height / rows];
  const column = Math.floor((event.clientX - area.x) / width);
  const row = Math.floor((event.clientY - area.y) / height);
  const cycle = Number(block.dataset.first) + column;
  if (column < 0 || cycle >= Number(block.dataset.stop) || row < 0 || row >= rows) return hide();

  const kind = block.closest(".lanes, .plans, .batches").classList[1];
  const describe = { lanes: describeWindow, plans: describeCar, batches: describeBatch }[kind];
  const details = describe(Number(block.parentNode.dataset.row) + row, cycle);
  fillTip(details);
  placeTip(event);
  // A window may start in an earlier block; its outline stops at the start of the line.
  const lineStart = block.parentNode.firstElementChild.getBoundingClientRect().x;
  const right = area.x + (column + 1) * width;
  const left = Math.max(lineStart, right - details.span * width);
  const box = { left, top: area.y + row * height, width: right - left, height };
  for (const [side, pixels] of Object.entries(box)) outline.style[side] = `${pixels}px`;
  document.body.append(outline);
}

document.addEventListener("pointermove", show);
document.addEventListener("pointerdown", show);
document.addEventListener("scroll", hide, true);
document.documentElement.addEventListener("mouseleave", hide);
