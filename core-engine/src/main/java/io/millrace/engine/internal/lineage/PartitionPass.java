package io.millrace.engine.internal.lineage;

import io.millrace.engine.internal.cache.PartitionCache;
import io.millrace.engine.internal.page.LostPageException;
import io.millrace.engine.internal.tally.Receipt;
import io.millrace.engine.internal.tally.Tallies;
import io.millrace.engine.internal.task.Figures;
import io.millrace.engine.internal.task.LostBlockException;
import io.millrace.engine.internal.task.TaskContext;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One task's pass over one partition of a dataset. */
final class PartitionPass<T> {
  private final DatasetNode<T> dataset;
  private final IterableNode<T> operator;
  private final int partition;
  private final TaskContext context;
  private final Tallies own = new Tallies();
  private final int earlierReceipts;
  private PartitionCache.@Nullable Hit<T> hit;
  private PartitionCache.@Nullable Builder<T> builder;
  private @Nullable Iterator<T> source;
  private Runnable closeBuilder = () -> {};
  private long rows;

  PartitionPass(DatasetNode<T> dataset, int partition, TaskContext context) {
    this.dataset = dataset;
    this.partition = partition;
    this.context = context;
    operator = dataset.operator();
    earlierReceipts = context.receipts().size();
    dataset.keeping().ifPresent(this::lookInCache);
  }

  private void lookInCache(DatasetNode.Keeping<T> keeping) {
    PartitionCache cache = context.worker().cache();
    hit = cache.read(dataset.id(), partition, keeping.shape()).orElse(null);
    if (hit == null) {
      builder = cache.builder(dataset.id(), keeping.level(), keeping.shape());
      closeBuilder = context.atEndOrSooner(builder::close);
    } else {
      source = hit.elements();
    }
  }

  void push(Consumer<? super T> out) {
    if (hit != null) {
      for (T element = pull(); element != null; element = pull()) {
        out.accept(element);
      }
      return;
    }
    Tallies readers = context.tallyIn(own);
    operator.compute(
        partition,
        context,
        element -> {
          pass(element);
          context.tallyIn(readers);
          out.accept(element);
          context.tallyIn(own);
        });
    context.tallyIn(readers);
    finish();
  }

  /** Returns the next element, or null at the end. */
  @Nullable T pull() {
    Tallies readers = context.tallyIn(own);
    try {
      if (source == null) {
        source = operator.iterator(partition, context);
      }
      if (!source.hasNext()) {
        finish();
        return null;
      }
      T element = source.next();
      pass(element);
      return element;
    } catch (LostPageException e) {
      if (hit == null) {
        throw e;
      }
      context.worker().cache().remove(dataset.id(), partition);
      throw new LostBlockException(dataset.id(), partition, e);
    } finally {
      context.tallyIn(readers);
    }
  }

  private void pass(T element) {
    context.throwIfCancelled();
    rows++;
    if (builder != null) {
      builder.accept(element);
    }
  }

  private void finish() {
    List<Receipt> receipts = context.receipts();
    if (hit != null) {
      receipts.addAll(hit.receipts());
    } else if (!own.isEmpty()) {
      receipts.add(new Receipt(dataset.id(), partition, own));
    }
    Figures figures = context.figures();
    if (builder != null) {
      figures.spilledBytes +=
          builder.finish(
              partition, List.copyOf(receipts.subList(earlierReceipts, receipts.size())));
      closeBuilder.run();
    }
    figures.rowsRead += hit != null || operator.dependencies().isEmpty() ? rows : 0;
    // The last dataset to finish is the one that the task was run for.
    figures.rowsWritten = rows;
  }
}
