// The header, and the tables that come from the job's status.

import {bar, byId, element, fact, note, show, table} from './dom.js';
import * as format from './format.js';

const MOST_PARTITIONS = 50;

export function showStanding(text, tone) {
  byId('standing').textContent = text;
  byId('standing').className = `pill ${tone}`;
}

export function showPanels(status, now) {
  const {checkpoints, errors, lag} = status.metrics;
  document.title = `${status.job} · Millrace`;
  show(byId('job'), new Text(status.job));
  showStanding(...standingOf(status));
  show(byId('facts'), ...factsOf(status, now));
  show(byId('problems'), ...status.problems.map(problem => element('p', '', problem)));
  show(byId('checkpoints'), checkpointTable(checkpoints, now));
  show(byId('accumulators'), accumulatorTable(status.counters));
  show(byId('partitions'), partitionTable(lag));
  show(byId('errors'), errorTable(errors, now));
}

function standingOf({phase, ready, restoring, metrics}) {
  if (restoring) return [`Restoring: ${format.count(restoring.replayed)} of ${format.count(restoring.batches)} batches`, 'wary'];
  if (phase === 'FAILED') return ['Failed', 'bad'];
  if (phase === 'STOPPED') return ['Stopped', 'faint'];
  if (!ready) return ['Stalled', 'bad'];
  return metrics.catchingUp ? ['Catching up', 'wary'] : ['Running', 'good'];
}

function factsOf({batch, lineageDepth, watermarks, metrics: {state}}, now) {
  // The watermark of a drained job lies beyond any date.
  const marks = Object.values(watermarks).map(Date.parse).filter(Number.isFinite);
  const lookups = state.cacheHits + state.cacheMisses;
  return [
    fact('Batch', format.count(batch)),
    fact('Lineage depth', format.count(lineageDepth)),
    fact('Watermark delay', marks.length ? format.time(now - Math.min(...marks)) : '–'),
    fact('State in memory', format.bytes(state.cachedBytes)),
    fact('Cache hits', lookups ? `${Math.floor(1000 * state.cacheHits / lookups) / 10}%` : '–'),
  ];
}

function checkpointTable(checkpoints, now) {
  if (!checkpoints.length) return note('None yet in this run.');
  return table(
      [['Published', 'brief'], ['Batch', 'number'], ['Took', 'number'], ['Size', 'number']],
      checkpoints.map(({at, batch, took, bytes}) =>
          [format.ago(now - Date.parse(at)), format.count(batch), format.time(format.millisOf(took)), format.bytes(bytes)]));
}

/** The pipeline's own come first. Millrace's have a colon in their names. */
function accumulatorTable(counters) {
  const all = Object.entries(counters).sort(([one], [other]) => one.includes(':') - other.includes(':'));
  if (!all.length) return note('Nothing has been counted yet.');
  return table([['Name'], ['Total', 'number']], all.map(([name, total]) => [name, format.count(total)]));
}

function partitionTable(lag) {
  if (!lag.length) return note('No source reports its lag.');
  const worst = lag.toSorted((one, other) => other.amount - one.amount).slice(0, MOST_PARTITIONS);
  return table(
      [['Source'], ['Partition'], [''], ['Unread', 'number']],
      worst.map(({source, partition, amount, unit}) =>
          [source, partition, bar(amount / Math.max(1, worst[0].amount)), unit === 'BYTES' ? format.bytes(amount) : format.count(amount)]));
}

function errorTable(errors, now) {
  if (!errors.length) return note('None in this run.');
  return table(
      [['Last seen', 'brief'], ['Part', 'brief'], ['Error'], ['Times', 'number']],
      errors.map(({at, part, message, count}) => [format.ago(now - Date.parse(at)), part, message, format.count(count)]));
}
