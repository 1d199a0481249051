// One page of a state, read again and again. Each reading is one query, and so one committed batch.

import {exactNumbers, get, pause} from './api.js';
import {byId, element, note, show, table} from './dom.js';
import * as format from './format.js';

const PAGE_KEYS = 20;
const WINDOWS_PER_KEY = 3;
const WINDOWS_OF_ONE_KEY = 100;
const MOST_FIELDS = 8;
const MOST_CHARACTERS = 400;
const LEAST_PAUSE_MILLIS = 500;

/** A query that scans a large state may take a tenth of the time at most. */
const PAUSE_PER_QUERY_TIME = 9;

const isRaw = value => JSON.isRawJSON?.(value);
const isNumber = value => typeof value === 'number' || isRaw(value);
const isRecord = value => typeof value === 'object' && value !== null && !Array.isArray(value) && !isRaw(value);

function textOf(value) {
  const text = typeof value === 'string' ? value : JSON.stringify(value) ?? '';
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
}

export class Explorer {
  #states = [];
  #cursors = [];
  #nextCursor = null;
  /** The field that keys are ranked by: '' for the value itself, and null for key order. */
  #rankedBy = null;
  #shown = new Map();
  /** Counts changes of the question, so that the answer to an earlier one is dropped. */
  #question = 0;
  #wake = () => {};

  constructor() {
    byId('state-name').addEventListener('change', () => this.#chooseState());
    byId('key-match').addEventListener('change', () => this.#ask([]));
    byId('key-text').addEventListener('input', () => this.#ask([]));
    byId('next-page').addEventListener('click', () => this.#ask([...this.#cursors, this.#nextCursor]));
    byId('previous-page').addEventListener('click', () => this.#ask(this.#cursors.slice(0, -1)));
    byId('state-rows').addEventListener('click', ({target}) => {
      if (target instanceof HTMLButtonElement) {
        this.#rankedBy = this.#rankedBy === target.value ? null : target.value;
        this.#ask([]);
      }
    });
  }

  /** Lists the states anew, as a restarted job may have others. */
  reset() {
    this.#states = [];
    this.#ask([]);
  }

  async run() {
    for (;;) {
      const woken = new Promise(resolve => this.#wake = resolve);
      const started = performance.now();
      if (!document.hidden && !document.querySelector('main').hidden) await this.#refresh();
      const took = performance.now() - started;
      await Promise.race([woken, pause(Math.max(LEAST_PAUSE_MILLIS, PAUSE_PER_QUERY_TIME * took))]);
    }
  }

  get #state() {
    return this.#states[byId('state-name').selectedIndex];
  }

  #chooseState() {
    this.#rankedBy = null;
    byId('key-text').value = '';
    byId('key-text').placeholder = `Keys of type ${this.#state.keyType}`;
    byId('key-match').value = this.#state.keyType === 'String' ? 'prefix' : 'key';
    this.#ask([]);
  }

  #ask(cursors) {
    this.#cursors = cursors;
    this.#question++;
    this.#shown.clear();
    byId('next-page').disabled = true;
    byId('previous-page').disabled = !cursors.length;
    this.#wake();
  }

  async #refresh() {
    const question = this.#question;
    try {
      if (!this.#state) return await this.#listStates();
      const page = await get(this.#url(), exactNumbers);
      if (question === this.#question) this.#showPage(page);
    } catch (failure) {
      if (question !== this.#question) return;
      byId('state-batch').textContent = '';
      show(byId('state-rows'), note(failure.status ? failure.message : 'The job does not answer.'));
    }
  }

  async #listStates() {
    this.#states = (await get('v1/state')).states;
    byId('state-name').replaceChildren(...this.#states.map(state => new Option(state.name)));
    byId('explorer').querySelector('.controls').hidden = !this.#state;
    if (this.#state) {
      this.#chooseState();
    } else {
      show(byId('state-rows'), note('This job keeps no state that can be queried.'));
    }
  }

  #url() {
    const parameters = new URLSearchParams({limit: PAGE_KEYS});
    if (byId('key-text').value) parameters.set(byId('key-match').value, byId('key-text').value);
    if (this.#cursors.length) parameters.set('cursor', this.#cursors.at(-1));
    if (this.#rankedBy) parameters.set('by', this.#rankedBy);
    return `v1/state/${encodeURIComponent(this.#state.name)}${this.#rankedBy === null ? '' : '/top'}?${parameters}`;
  }

  #showPage({batch, watermark, entries, next}) {
    this.#nextCursor = next;
    byId('next-page').disabled = !next;
    byId('state-batch').textContent = `live, as of batch ${format.count(batch)}`;
    const rows = this.#state.window ? windowRows(entries, watermark) : entries.map(entry => ({...entry, first: true}));
    show(byId('state-rows'), rows.length ? this.#table(rows) : note('No keys.'));
  }

  #table(rows) {
    const windowed = Boolean(this.#state.window);
    const fields = fieldsOf(rows.map(row => row.value));
    const before = this.#shown;
    this.#shown = new Map();
    const cell = (row, field) => {
      const place = JSON.stringify([row.key, row.start, field.name]);
      const text = textOf(field.of(row.value));
      const changed = before.has(place) && before.get(place) !== text;
      this.#shown.set(place, text);
      return element('td', `${field.numeric ? 'number' : ''} ${changed ? 'changed' : ''}`, text);
    };
    return table(
        [['key', 'key'], ...windowed ? [['window', 'brief faint']] : [], ...fields.map(field => this.#column(field))],
        rows.map(row => [row.first ? textOf(row.key) : '', ...windowed ? [row.window] : [], ...fields.map(field => cell(row, field))]));
  }

  #column({name, numeric}) {
    if (!numeric) return [name || 'value'];
    const button = element('button', '', name || 'value');
    button.value = name;
    button.title = 'Show the keys with the largest values';
    button.setAttribute('aria-pressed', this.#rankedBy === name);
    return [button, 'number'];
  }
}

/** Gives records a column for each field, and anything else one column. */
function fieldsOf(values) {
  const names = values.every(isRecord) ? [...new Set(values.flatMap(Object.keys))] : [];
  const fields = names.length && names.length <= MOST_FIELDS && !names.includes('')
      ? names.map(name => ({name, of: value => Object.hasOwn(value, name) ? value[name] : undefined}))
      : [{name: '', of: value => value}];
  return fields.map(field => ({...field, numeric: values.every(value => isNumber(field.of(value)))}));
}

/** Returns a row for each of a key's newest windows. */
function windowRows(entries, watermark) {
  const most = entries.length === 1 ? WINDOWS_OF_ONE_KEY : WINDOWS_PER_KEY;
  return entries.flatMap(({key, value: windows}) => windows.slice(-most).reverse().map(({start, end, value}, i) => {
    const closed = Date.parse(end) <= Date.parse(watermark) ? ', closed' : '';
    const more = i === most - 1 && windows.length > most ? ` (and ${windows.length - most} earlier)` : '';
    return {key, start, value, first: i === 0, window: span(start, end) + closed + more};
  }));
}

function span(start, end) {
  const [[startDay, startTime], [endDay, endTime]] = [start, end].map(instant => instant.slice(0, -1).split('T'));
  return `${startDay} ${startTime} – ${endDay === startDay ? '' : `${endDay} `}${endTime} UTC`;
}
