// The stage graph, from sources on the left to sinks on the right.

import {bar, byId, element, fact, show} from './dom.js';
import * as format from './format.js';

const SVG = 'http://www.w3.org/2000/svg';
const AT_REST = {rowsPerSecond: 0, millisPerBatch: 0, busy: 0};

export function showStages(stages, paces) {
  const paceOf = stage => paces.find(pace => pace.stage === stage.id) ?? AT_REST;
  const graph = byId('stages');
  const edges = graph.querySelector('svg') ?? document.createElementNS(SVG, 'svg');
  const ranks = ranksOf(stages).map(rank => element('div', 'rank', ...rank.map(stage => card(stage, paceOf(stage)))));
  show(graph, edges.cloneNode(true), ...ranks);
  show(graph.firstChild, ...stages.flatMap(stage =>
      stage.inputs.map(input => edge(graph, input, stage.id, paceOf(stage).rowsPerSecond > 0))));
}

/** Puts each stage one column to the right of its last input. Inputs are listed first. */
function ranksOf(stages) {
  const depths = new Map();
  const ranks = [];
  for (const stage of stages) {
    const depth = Math.max(0, ...stage.inputs.map(input => depths.get(input) + 1));
    depths.set(stage.id, depth);
    (ranks[depth] ??= []).push(stage);
  }
  return ranks;
}

function card(stage, pace) {
  const busy = bar(pace.busy);
  busy.title = `Busy for ${Math.round(100 * pace.busy)}% of the last five seconds`;
  const node = element('div', `stage ${stage.kind.toLowerCase()}`,
      element('h3', '', stage.name, element('small', '', stage.kind)),
      element('dl', '',
          fact('rows', format.compact(stage.rows)),
          fact('rows a second', format.compact(pace.rowsPerSecond)),
          fact('time a batch', format.time(pace.millisPerBatch))),
      busy);
  node.id = `stage-${stage.id}`;
  return node;
}

function edge(graph, fromId, toId, flowing) {
  const origin = graph.getBoundingClientRect();
  const [from, to] = [fromId, toId].map(id => byId(`stage-${id}`).getBoundingClientRect());
  const [x1, x2] = [from.right - origin.left, to.left - origin.left - 3];
  const [y1, y2] = [from, to].map(box => box.top + box.height / 2 - origin.top);
  const middle = (x1 + x2) / 2;
  const path = document.createElementNS(SVG, 'path');
  path.setAttribute('d', `M${x1} ${y1}C${middle} ${y1} ${middle} ${y2} ${x2} ${y2}m-7 -5l7 5l-7 5`);
  path.classList.toggle('flowing', flowing);
  return path;
}
