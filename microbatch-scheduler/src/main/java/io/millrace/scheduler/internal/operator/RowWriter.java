package io.millrace.scheduler.internal.operator;

import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.engine.internal.shuffle.Combiner;
import io.millrace.engine.internal.shuffle.RowBlock;
import io.millrace.engine.internal.table.Cells;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyGroups;
import io.millrace.engine.internal.table.Rows;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.function.Mapper;
import io.millrace.internal.Unchecked;
import io.millrace.scheduler.internal.activity.Measures;
import io.millrace.stream.internal.Keying;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The map side of an operator that must see each element: a row has what a combiner starts from it,
 * and then its time.
 */
public record RowWriter(Route route, Keying keying, Combiner<Object> content)
    implements LaneWriter {
  /** Returns the writer whose rows hold the elements themselves. */
  public static RowWriter ofElements(Route route, Keying keying) {
    return new RowWriter(
        route, keying, new Whole(Map.of(0, keying.elements()), element -> element));
  }

  /**
   * Returns the writer whose rows hold the elements as a state will store them. An element that
   * cannot be encoded is thus a bad record, and the others need not outlive their task.
   */
  public static RowWriter ofStored(Route route, Keying keying, Mapper<Object, byte[]> encode) {
    return new RowWriter(
        route, keying, new Whole(Map.of(0, Unchecked.cast(Shapes.stored(byte[].class))), encode));
  }

  public static byte[] storedOf(Rows rows, int row) {
    return (byte[]) elementOf(rows, row);
  }

  public static long timeOf(Rows rows, int row) {
    return rows.longs[Rows.cellsOf(row) + rows.width() - 1];
  }

  public static Object elementOf(Rows rows, int row) {
    return rows.objects[Rows.cellsOf(row)];
  }

  private record Whole(Map<Integer, Shape<Object>> objectCells, Mapper<Object, ?> form)
      implements Combiner<Object> {
    @Override
    public int width() {
      return 1;
    }

    @Override
    public void start(Object element, Cells cells, int at) {
      cells.objects[at] = form.apply(element);
    }

    @Override
    public void add(Object element, Cells cells, int at) {
      start(element, cells, at);
    }
  }

  @Override
  public int partitions() {
    return route.placement().partitions();
  }

  @Override
  public Outlet<Object> open(TaskContext context) {
    Map<Integer, Shape<Object>> objectCells = content.objectCells();
    int width = content.width();
    List<Rows> tables =
        IntStream.range(0, partitions())
            .mapToObj(unused -> new Rows(width + 1, !objectCells.isEmpty()))
            .toList();
    EventClock clock = EventClock.of(context);
    KeyGroups placement = route.placement();
    var key = new EncodedKey();
    var taken = new long[1];
    var late = new long[1];
    return new Outlet<>(
        element -> {
          if (route.isLate(clock.now())) {
            late[0]++;
            return;
          }
          taken[0]++;
          key.set(keying.shape(), keying.keyOf(element));
          Rows rows = tables.get(placement.partitionOf(placement.groupOf(key.hash())));
          int at = Rows.cellsOf(rows.append(key, EncodedKey.ROW));
          content.start(element, rows, at);
          rows.longs[at + width] = clock.now();
        },
        () -> {
          context.tallies().add(Counters.late(route.state()), late[0]);
          context.tallies().add(new Measures.StateRows(route.state()), taken[0]);
          return tables.stream().<Block>map(rows -> new RowBlock(rows, objectCells)).toList();
        });
  }

  @Override
  public Consumer<Object> rehearsal(TaskContext context) {
    var key = new EncodedKey();
    var cells = new Cells(content.width(), true);
    return element -> {
      key.set(keying.shape(), keying.keyOf(element));
      content.start(element, cells, 0);
    };
  }
}
