package io.millrace.engine.internal.wide;

import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.lineage.Shuffle;
import io.millrace.engine.internal.page.LostPageException;
import io.millrace.engine.internal.page.Page;
import io.millrace.engine.internal.sort.Records;
import io.millrace.engine.internal.sort.Sorter;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.LostBlockException;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.internal.Iterators;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** The entries that one input of a wide operator has for each of its partitions. */
public sealed interface Side extends Serializable {
  Dependency dependency();

  void sortInto(Sorter sorter, int partition, TaskContext context);

  /** Entries that come through a shuffle, in the order of the tasks that wrote them. */
  record Shuffled(Shuffle<?> dependency) implements Side {
    public static Shuffled of(
        String label, Node<Entry> entries, Shape<?> keys, Placement placement) {
      return new Shuffled(
          Shuffle.of(
              label, new After(entries, placement.needs()), new EntryWriter(placement, keys)));
    }

    @Override
    public void sortInto(Sorter sorter, int partition, TaskContext context) {
      pages(partition, context)
          .forEachRemaining(each -> sorter.add(each.page().bytes(), each.entries()));
    }

    /** Returns the entries as they were written. */
    public Records unsorted(int partition, TaskContext context) {
      return Records.of(Iterators.map(pages(partition, context), each -> each.page().bytes()));
    }

    private Iterator<PageBlock.Counted> pages(int partition, TaskContext context) {
      List<Block> blocks = dependency.read(partition, context);
      return Iterators.flatMap(
          IntStream.range(0, blocks.size())
              .filter(writer -> blocks.get(writer) != Block.Empty.BLOCK)
              .iterator(),
          writer ->
              Iterators.map(
                  ((PageBlock) blocks.get(writer)).pages().iterator(),
                  page -> load(page, writer, context)));
    }

    private PageBlock.Counted load(PageBlock.Counted stored, int writer, TaskContext context) {
      context.throwIfCancelled();
      context.figures().rowsRead += stored.entries();
      context.figures().shuffleBytesRead += stored.page().length();
      try {
        return new PageBlock.Counted(new Page.OnHeap(stored.page().bytes()), stored.entries());
      } catch (LostPageException e) {
        throw new LostBlockException(dependency.id(), writer, e);
      }
    }
  }

  /** Entries that are in the right partitions already. */
  record InPlace(Node<Entry> entries) implements Side {
    @Override
    public Dependency dependency() {
      return new Dependency.Narrow(entries);
    }

    @Override
    public void sortInto(Sorter sorter, int partition, TaskContext context) {
      int pageBytes = context.worker().workspace().pageBytes(1);
      var page = new ByteWriter();
      var count = new int[1];
      Runnable seal =
          () -> {
            sorter.add(page.toByteArray(), count[0]);
            page.clear();
            count[0] = 0;
          };
      entries.compute(
          partition,
          context,
          entry -> {
            Records.write(entry.key.array(), entry.key.length(), entry.value, page);
            count[0]++;
            if (page.size() >= pageBytes) {
              seal.run();
            }
          });
      seal.run();
    }
  }

  /** Entries whose stage waits for what their placement needs. */
  record After(Node<Entry> entries, List<Dependency> needs) implements Node<Entry> {
    @Override
    public int partitions() {
      return entries.partitions();
    }

    @Override
    public List<Dependency> dependencies() {
      return Dependency.on(entries, needs);
    }

    @Override
    public void compute(int partition, TaskContext context, Consumer<? super Entry> out) {
      entries.compute(partition, context, out);
    }
  }
}
