package io.millrace.engine.internal.shuffle;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.Rows;
import io.millrace.engine.internal.task.Block;
import java.io.Serializable;
import java.util.Map;

/** Keyed rows on their way through a shuffle. */
public final class RowBlock implements Block {
  private static final long serialVersionUID = 1;

  private final transient Rows rows;
  private final transient Map<Integer, Shape<Object>> objectCells;

  public RowBlock(Rows rows, Map<Integer, Shape<Object>> objectCells) {
    this.rows = rows;
    this.objectCells = objectCells;
  }

  public Rows rows() {
    return rows;
  }

  private Object writeReplace() {
    var out = new ByteWriter();
    boolean hasObjects = rows.hasObjects();
    for (int row = 0; row < rows.end(); row = rows.next(row)) {
      out.writeLong(rows.keyBytes(row));
      rows.writeKey(row, out);
      for (int cell = 0, at = Rows.cellsOf(row); cell < rows.width(); cell++, at++) {
        Shape<Object> shape = hasObjects ? objectCells.get(cell) : null;
        if (shape == null) {
          out.writeLong(rows.longs[at]);
        } else {
          shape.write(rows.objects[at], out);
        }
      }
    }
    return new Encoded(rows.width(), rows.end(), objectCells, out.toByteArray());
  }

  @SuppressWarnings("ArrayRecordComponent") // It exists only inside a serialized stream.
  private record Encoded(
      int width, int cells, Map<Integer, Shape<Object>> objectCells, byte[] bytes)
      implements Serializable {
    private Object readResolve() {
      boolean hasObjects = !objectCells.isEmpty();
      var rows = new Rows(width, hasObjects);
      rows.reserve(cells);
      var key = new EncodedKey();
      for (var in = new ByteReader(bytes); in.remaining() > 0; ) {
        int length = in.readInt();
        int at = Rows.cellsOf(rows.append(key.set(bytes, in.position(), length), EncodedKey.ROW));
        in.skip(length);
        for (int cell = 0; cell < width; cell++, at++) {
          Shape<Object> shape = hasObjects ? objectCells.get(cell) : null;
          if (shape == null) {
            rows.longs[at] = in.readLong();
          } else {
            rows.objects[at] = shape.read(in);
          }
        }
      }
      return new RowBlock(rows, objectCells);
    }
  }
}
