package io.millrace.scheduler.internal.operator;

import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.state.internal.Cell;
import io.millrace.state.internal.Shelf;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.function.Consumer;

/** The places of cells that are a few numbers, which sort as those do. */
public final class Places {
  private static final VarHandle NUMBER =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /** The place of a key's only cell. */
  public record Only() {}

  /** The place of an element among those of its key: by time, and then by arrival. */
  public record Arrival(long time, long batch, long serial) {}

  private Places() {}

  public static Shape<?> shapeOf(Class<?> record) {
    return Shapes.stored(record);
  }

  /** Returns the key encoding of a record of longs, or of its first few. */
  public static byte[] of(long... numbers) {
    var place = new byte[numbers.length * Long.BYTES];
    for (int i = 0; i < numbers.length; i++) {
      NUMBER.set(place, i * Long.BYTES, numbers[i] ^ Long.MIN_VALUE);
    }
    return place;
  }

  public static long number(byte[] place, int index) {
    return (long) NUMBER.get(place, index * Long.BYTES) ^ Long.MIN_VALUE;
  }

  /**
   * Walks a shelf's cells whose first number is in a range, both ends included. The action may
   * change them.
   */
  public static void forEach(Shelf shelf, long from, long to, Consumer<Cell> action) {
    for (Cell cell = shelf.firstFrom(from == Long.MIN_VALUE ? Shelf.START : of(from));
        cell != null && number(cell.place(), 0) <= to;
        cell = shelf.firstAfter(cell)) {
      action.accept(cell);
    }
  }
}
