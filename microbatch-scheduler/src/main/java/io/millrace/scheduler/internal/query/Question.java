package io.millrace.scheduler.internal.query;

import io.millrace.Keyed;
import io.millrace.bytes.ByteReader;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.scheduler.internal.time.Mark;
import io.millrace.state.internal.KeyCells;
import io.millrace.state.internal.KeyChoice;
import io.millrace.state.internal.Scope;
import java.io.Serializable;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** What is asked of one state, as of one committed batch. */
record Question(
    StateOperator.View view, KeyChoice keys, Lookup.Starts starts, long batch, Lookup.Moment moment)
    implements Serializable {
  Scope scope() {
    return new Scope(view.states(), view.keys(), keys, starts.first(), starts.last());
  }

  Object keyOf(KeyCells stored) {
    return view.keys().readKey(new ByteReader(stored.key()));
  }

  /** Cells may make no value: all may have expired, or lie outside the windows that are wanted. */
  Optional<Object> valueOf(KeyCells stored) {
    return view.reader().read(new Lookup(keyOf(stored), stored, moment, starts));
  }

  Optional<Instant> watermark() {
    long watermark = moment.watermark();
    return watermark == Mark.NONE
        ? Optional.empty()
        : Optional.of(watermark == Mark.END ? Instant.MAX : Instant.ofEpochMilli(watermark));
  }

  /** Returns those of some keys that have a value. */
  List<Keyed<Object, Object>> entriesOf(List<KeyCells> found) {
    var entries = new ArrayList<Keyed<Object, Object>>(found.size());
    for (KeyCells stored : found) {
      valueOf(stored).ifPresent(value -> entries.add(new Keyed<>(keyOf(stored), value)));
    }
    return Collections.unmodifiableList(entries);
  }
}
