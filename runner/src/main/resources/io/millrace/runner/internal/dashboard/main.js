// Asks the job for its figures once a second, and for a token when it wants one.

import {get, hasToken, pause, Refusal, useToken} from './api.js';
import {createCharts} from './charts.js';
import {byId} from './dom.js';
import {Explorer} from './explorer.js';
import {showPanels, showStanding} from './panels.js';
import {showStages} from './stages.js';

const KEPT_POINTS = 600;
const PAUSE_MILLIS = 1000;

const main = document.querySelector('main');
const explorer = new Explorer();
let charts;
let run;
let points = [];

async function nextUpdate() {
  let update = await get(`dashboard/updates/${points.at(-1)?.serial ?? 0}`);
  if (update.run !== run) {
    if (points.length) update = await get('dashboard/updates/0');
    run = update.run;
    points = [];
    explorer.reset();
  }
  points = [...points, ...update.points].slice(-KEPT_POINTS);
  return update;
}

function draw({status, epochMillis, paces}) {
  main.hidden = false;
  main.classList.remove('stale');
  charts ??= createCharts();
  charts.forEach(chart => chart.draw(points));
  showPanels(status, epochMillis);
  showStages(status.metrics.stages, paces);
}

async function explain(failure) {
  if (failure instanceof Refusal && failure.status === 401) return signIn(failure);
  main.classList.add('stale');
  showStanding(failure instanceof Refusal ? failure.message : 'The job does not answer', 'bad');
  return pause(PAUSE_MILLIS);
}

async function signIn(refusal) {
  main.hidden = true;
  showStanding('Locked', 'faint');
  byId('sign-in-error').textContent = hasToken() ? refusal.message : '';
  byId('sign-in').hidden = false;
  byId('token').focus();
  const token = await new Promise(resolve => byId('sign-in').addEventListener('submit', event => {
    event.preventDefault();
    resolve(byId('token').value.trim());
  }, {once: true}));
  useToken(token);
  byId('sign-in').reset();
  byId('sign-in').hidden = true;
}

explorer.run();
for (;;) {
  const update = document.hidden ? null : await nextUpdate().catch(explain);
  if (update) draw(update);
  if (update || document.hidden) await pause(PAUSE_MILLIS);
}
