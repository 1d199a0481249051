package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The keys that batches have changed, until a listener takes them. It is bounded: one that is full
 * forgets all and takes no more.
 */
final class Tap {
  private static final long MOST_BYTES = 8 << 20;
  private static final int BATCH_BYTES = 150;

  final long id;
  final List<Integer> states;
  private final RowFilter filter;
  private final NavigableMap<Long, KeyTable> byBatch = new TreeMap<>();
  private long bytes;
  private boolean overflowed;

  Tap(long id, Scope scope) {
    this.id = id;
    states = scope.states();
    filter = new RowFilter(scope.keys());
  }

  /** Notes a change, and returns false if the tap has overflowed. */
  synchronized boolean note(long batch, Rows keys, int row) {
    if (!overflowed && filter.accepts(keys, row)) {
      KeyTable table = byBatch.get(batch);
      if (table == null) {
        table = new KeyTable(0, false);
        byBatch.put(batch, table);
        bytes += BATCH_BYTES + table.bytes();
      }
      bytes -= table.bytes();
      table.findOrAdd(keys, row);
      bytes += table.bytes();
      if (bytes > MOST_BYTES) {
        overflowed = true;
        byBatch.clear();
      }
    }
    return !overflowed;
  }

  synchronized boolean hasOverflowed() {
    return overflowed;
  }

  /**
   * Forgets the batches up to {@code after}, and returns a piece for each key that those since
   * changed, up to a finished one. It returns nothing if the tap has overflowed.
   */
  synchronized Optional<Iterator<Piece>> changed(long after, long through, KeyGroups groups) {
    Collection<KeyTable> taken = byBatch.headMap(after, true).values();
    taken.forEach(table -> bytes -= BATCH_BYTES + table.bytes());
    taken.clear();
    return overflowed
        ? Optional.empty()
        : Optional.of(
            new DistinctKeys(List.copyOf(byBatch.headMap(through, true).values()), groups));
  }

  private static final class DistinctKeys implements Iterator<Piece> {
    private final List<KeyTable> tables;
    private final KeyGroups groups;
    private final KeyTable seen = new KeyTable(0, false);
    private final ByteWriter buffer = new ByteWriter();
    private int table;
    private int row;

    DistinctKeys(List<KeyTable> tables, KeyGroups groups) {
      this.tables = tables;
      this.groups = groups;
    }

    @Override
    public boolean hasNext() {
      for (; table < tables.size(); table++, row = 0) {
        for (KeyTable keys = tables.get(table); row < keys.end(); row = keys.next(row)) {
          if (seen.find(keys, row) == KeyTable.NOT_FOUND) {
            return true;
          }
        }
      }
      return false;
    }

    @Override
    public Piece next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      buffer.clear();
      seen.writeKey(seen.findOrAdd(tables.get(table), row), buffer);
      return Piece.ofKey(groups, buffer.toByteArray());
    }
  }
}
