"use strict";
// Details for the chart cell under the pointer. Names are only ever set as textContent.

const data = JSON.parse(document.getElementById("data").textContent);
const tip = document.getElementById("tip");
const outline = document.createElementNS(document.querySelector("svg").namespaceURI, "rect");
outline.setAttribute("class", "outline");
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

function describeCar(plan, cycle) {
  const type = typeAt(plan, cycle);
  const needs = type.needs.map((option) => data.options[option].name).join(", ");
  const overloads = data.options.flatMap(({ name, p, q }, option) => {
    const cars = carsInWindow(plan, option, cycle);
    return cars > p ? [`${name}: ${counted(cars)} in ${windowCycles(q, cycle)}, limit ${p}`] : [];
  });
  const place = data.plans.length > 1 ? `, plan ${data.plans[plan]}` : "";
  const kind = cycle < 0 ? "Already on the line" : type.fleet ? "Fleet vehicle" : "Regular car";
  return {
    title: `${cycle < 0 ? "Previous car" : `Cycle ${cycle + 1}${place}`}: ${type.name}`,
    summary: `${kind}${cycle in data.marks ? `, ${data.marks[cycle]}` : ""}. Options: ${needs || "none"}.`,
    overloads,
    span: 1,
  };
}

function describeWindow(option, cycle) {
  const { name, p, q } = data.options[option];
  if (!endsWindow(option, cycle)) {
    const summary = `A window is ${q} cars long, so none ends here.`;
    return { title: `${name}, cycle ${cycle + 1}`, summary, overloads: [], span: 1 };
  }
  const counts = data.plans.map((_, plan) => carsInWindow(plan, option, cycle));
  const several = counts.length > 1;
  const overloads = counts.flatMap((cars, plan) =>
    cars > p ? [`${several ? `${data.plans[plan]}: ` : ""}${counted(cars)}, ${cars - p} too many`] : [],
  );
  const state = overloads.length
    ? `Overloaded${several ? ` in ${overloads.length} of ${counts.length} plans` : ""}:`
    : `Not overloaded: ${several ? "at most " : ""}${Math.max(...counts)} here.`;
  const title = `${name}, ${windowCycles(q, cycle)}`;
  return { title, summary: `Limit ${p} in ${q}. ${state}`, overloads, span: q };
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
  const chart = event.target.closest("svg.chart");
  if (!chart) return hide();
  const grid = JSON.parse(chart.dataset.grid);
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
  const column = Math.floor((point.x - grid.left) / grid.column);
  const row = Math.floor((point.y - grid.top) / grid.row);
  const cycle = grid.cycles[0] + column;
  if (column < 0 || cycle >= grid.cycles[1] || !(row in grid.rows)) return hide();

  const details = (chart.classList.contains("map") ? describeWindow : describeCar)(grid.rows[row], cycle);
  fillTip(details);
  placeTip(event);
  const span = Math.min(details.span, column + 1);
  outline.setAttribute("x", grid.left + (column + 1 - span) * grid.column);
  outline.setAttribute("y", grid.top + row * grid.row - 1);
  outline.setAttribute("width", span * grid.column);
  outline.setAttribute("height", grid.row);
  if (outline.parentNode !== chart) chart.append(outline);
}

document.addEventListener("pointermove", show);
document.addEventListener("pointerdown", show);
document.addEventListener("scroll", hide, true);
document.documentElement.addEventListener("mouseleave", hide);
