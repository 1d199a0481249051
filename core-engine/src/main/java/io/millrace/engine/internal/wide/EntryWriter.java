package io.millrace.engine.internal.wide;

import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.ShuffleWriter;
import io.millrace.engine.internal.page.Holdings;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.engine.internal.sort.Records;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.Figures;
import io.millrace.engine.internal.task.TaskContext;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * Writes entries to a page per partition. Full pages stay in memory while the pool allows, and then
 * go to disk.
 */
record EntryWriter(Placement placement, Shape<?> keys) implements ShuffleWriter<Entry> {
  @Override
  public int partitions() {
    return placement.partitions();
  }

  @Override
  public Outlet<Entry> open(TaskContext context) {
    var pages = new Pages(placement.open(context, keys), partitions(), context);
    return new Outlet<>(pages, pages::blocks);
  }

  private static final class Pages implements Consumer<Entry> {
    private final ToIntFunction<EncodedKey> partitionOf;
    private final Figures figures;
    private final Holdings holdings;
    private final int pageBytes;
    private final ByteWriter[] filling;
    private final int[] entries;
    private final List<List<PageBlock.Counted>> full = new ArrayList<>();
    private long rows;

    Pages(ToIntFunction<EncodedKey> partitionOf, int partitions, TaskContext context) {
      this.partitionOf = partitionOf;
      Workspace workspace = context.worker().workspace();
      figures = context.figures();
      holdings = new Holdings(workspace);
      context.atFailure(holdings::close);
      pageBytes = workspace.pageBytes(partitions);
      filling = new ByteWriter[partitions];
      entries = new int[partitions];
      for (int partition = 0; partition < partitions; partition++) {
        filling[partition] = new ByteWriter();
        full.add(new ArrayList<>());
      }
    }

    @Override
    public void accept(Entry entry) {
      int partition = partitionOf.applyAsInt(entry.key);
      Records.write(entry.key.array(), entry.key.length(), entry.value, filling[partition]);
      entries[partition]++;
      if (filling[partition].size() >= pageBytes) {
        seal(partition);
      }
    }

    private void seal(int partition) {
      byte[] bytes = filling[partition].toByteArray();
      full.get(partition).add(new PageBlock.Counted(holdings.keep(bytes), entries[partition]));
      figures.shuffleBytesWritten += bytes.length;
      rows += entries[partition];
      entries[partition] = 0;
      filling[partition].clear();
    }

    List<Block> blocks() {
      IntStream.range(0, filling.length)
          .filter(partition -> entries[partition] > 0)
          .forEach(this::seal);
      figures.rowsWritten = rows;
      figures.spilledBytes += holdings.spilledBytes();

      return full.stream()
          .<Block>map(pages -> pages.isEmpty() ? Block.Empty.BLOCK : new PageBlock(pages, holdings))
          .toList();
    }
  }
}
