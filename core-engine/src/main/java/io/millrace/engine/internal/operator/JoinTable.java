package io.millrace.engine.internal.operator;

import io.millrace.Keyed;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.Gather;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.sort.Records;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.KeyTable;
import io.millrace.engine.internal.table.Rows;
import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.Task;
import io.millrace.engine.internal.wide.Encoding;
import io.millrace.internal.Unchecked;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The small side of a broadcast join. It travels encoded, and each JVM indexes it once. */
final class JoinTable<K, W> implements Serializable {
  private static final long serialVersionUID = 1;

  private final byte[][] pages;
  private final Shape<K> keys;
  private final Shape<W> values;
  private transient @Nullable KeyTable index;

  private JoinTable(byte[][] pages, Shape<K> keys, Shape<W> values) {
    this.pages = pages;
    this.keys = keys;
    this.values = values;
  }

  static <K, W> Gather<JoinTable<K, W>> gather(
      Data<Keyed<K, W>> small, String label, Shape<K> keys, Shape<W> values) {
    Node<Keyed<K, W>> rows = small.node();
    Driver driver = small.driver();
    var limit = new ResultLimit(Ids.next(), driver.settings().resultBytes);
    Task<ResultLimit.Metered<byte[]>> encode =
        context -> {
          var page = new ByteWriter();
          Consumer<Keyed<K, W>> write =
              Encoding.ofKeyed(keys, values)
                  .open(
                      context,
                      entry ->
                          Records.write(entry.key.array(), entry.key.length(), entry.value, page));
          long bytes = limit.pass(rows, context, write);
          return new ResultLimit.Metered<>(page.toByteArray(), bytes);
        };
    Gather<JoinTable<K, W>> table =
        new Gather<>(
            label,
            rows,
            encode,
            parts ->
                new JoinTable<>(
                    limit.results(parts, label).stream()
                        .filter(page -> page.length > 0)
                        .toArray(byte[][]::new),
                    keys,
                    values));
    driver.whenReleased(table, () -> driver.scheduler().release(limit.id()));
    return driver.hold(table);
  }

  /** Returns one task's way to find a key's values. */
  Function<K, List<W>> lookUp() {
    KeyTable table = index();
    var encoded = new EncodedKey();
    return key -> {
      int row = table.find(encoded.set(keys, key), EncodedKey.ROW);
      return row == KeyTable.NOT_FOUND
          ? List.of()
          : Unchecked.cast(table.objects[Rows.cellsOf(row)]);
    };
  }

  private synchronized KeyTable index() {
    if (index == null) {
      var table = new KeyTable(1, true);
      var key = new EncodedKey();
      for (Records records = Records.of(Arrays.asList(pages).iterator()); records.next(); ) {
        int at =
            Rows.cellsOf(
                table.findOrAdd(
                    key.set(records.page, records.keyAt, records.keyEnd - records.keyAt),
                    EncodedKey.ROW));
        table.objects[at] = table.objects[at] == null ? new ArrayList<W>(1) : table.objects[at];
        Unchecked.<List<W>>cast(table.objects[at]).add(records.value(values));
      }
      index = table;
    }
    return index;
  }
}
