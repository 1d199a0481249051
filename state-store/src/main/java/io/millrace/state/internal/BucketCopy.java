package io.millrace.state.internal;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyOrder;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/** Some rows of a bucket as they were after a batch. */
final class BucketCopy implements Iterable<Image.Entry> {
  private final RowFormat format;
  private final Rows rows;

  /**
   * @param later the undo logs of the batches since, newest first
   */
  BucketCopy(Bucket bucket, RowFormat format, Piece piece, List<UndoLog> later) {
    this.format = format;
    KeyTable table = bucket.table;
    rows = new Rows(table.width(), table.hasObjects());
    if (piece.isOneKey()) {
      int row = table.find(RowFilter.packed(piece.from()), EncodedKey.ROW);
      if (row != KeyTable.NOT_FOUND) {
        add(table, row, later);
      }
    } else {
      var filter = new RowFilter(new KeyChoice(piece.from(), piece.until(), null));
      for (int row = 0; row < table.end(); row = table.next(row)) {
        if (filter.accepts(table, row)) {
          add(table, row, later);
        }
      }
    }
  }

  private void add(KeyTable table, int row, List<UndoLog> later) {
    int stamp = Bucket.stampOf(rows.append(table, row));
    rows.copy(stamp, table, Bucket.stampOf(row), table.width());
    long firstLater = later.isEmpty() ? Long.MAX_VALUE : later.get(later.size() - 1).firstChange();
    for (int i = 0; rows.longs[stamp] >= firstLater; i++) {
      later.get(i).rewind(rows, stamp);
    }
  }

  boolean isEmpty() {
    return rows.count() == 0;
  }

  @Override
  public Iterator<Image.Entry> iterator() {
    var buffer = new ByteWriter();
    return Arrays.stream(KeyOrder.sort(rows, rows.all()))
        .filter(row -> rows.longs[Bucket.stampOf(row)] != Bucket.ABSENT)
        .mapToObj(row -> entryOf(row, buffer))
        .iterator();
  }

  private Image.Entry entryOf(int row, ByteWriter buffer) {
    buffer.clear();
    rows.writeKey(row, buffer);
    byte[] key = buffer.toByteArray();
    buffer.clear();
    format.write(rows, Bucket.valueOf(row), buffer);
    return new Image.Entry(key, buffer.toByteArray());
  }
}
