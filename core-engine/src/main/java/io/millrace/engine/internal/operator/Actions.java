package io.millrace.engine.internal.operator;

import io.millrace.codec.internal.DataType;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.IterableNode;
import io.millrace.engine.internal.lineage.Node;
import io.millrace.engine.internal.lineage.Step;
import io.millrace.engine.internal.page.Elements;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.Task;
import io.millrace.function.BiMapper;
import io.millrace.function.Effect;
import io.millrace.function.Mapper;
import io.millrace.io.Output;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.IntStream;

/** The jobs that give a dataset's results to the driver, or to an output. */
public final class Actions {

  private static final int TAKE_GROWTH = 4;

  private Actions() {}

  private static <R> List<R> runAll(Data<?> data, String label, Task<R> task, boolean hasEffects) {
    return data.driver()
        .run(label, data.node(), StageScheduler.all(data.partitions()), task, hasEffects);
  }

  public static <T> List<T> collect(Data<T> data, String label) {
    Node<T> source = data.node();
    var limit = new ResultLimit(Ids.next(), data.driver().settings().resultBytes);
    Shape<T> shape = data.type().inTransit();
    Task<ResultLimit.Metered<Elements<T>>> gather =
        context -> {
          var elements = new ArrayList<T>();
          long bytes = limit.pass(source, context, elements::add);
          return new ResultLimit.Metered<>(new Elements<>(elements, shape), bytes);
        };
    try {
      return limit.results(runAll(data, label, gather, false), label).stream()
          .flatMap(part -> part.list().stream())
          .toList();
    } finally {
      data.driver().scheduler().release(limit.id());
    }
  }

  /** Reads one partition, then ever more at once, as many as those so far suggest. */
  public static <T> List<T> take(Data<T> data, String label, int count) {
    IterableNode<T> source = data.node();
    Shape<T> shape = data.type().inTransit();
    var taken = new ArrayList<T>();
    for (int read = 0; read < data.partitions() && taken.size() < count; ) {
      int wanted = count - taken.size();
      long likely =
          taken.isEmpty()
              ? Long.MAX_VALUE
              : ((long) wanted * read + taken.size() - 1) / taken.size();
      int end =
          (int)
              Math.min(
                  data.partitions(),
                  read + Math.max(1, Math.min(likely, (TAKE_GROWTH - 1L) * read)));
      Task<Elements<T>> first =
          context -> {
            var elements = new ArrayList<T>();
            for (Iterator<T> each = source.iterator(context.partition(), context);
                elements.size() < wanted && each.hasNext(); ) {
              elements.add(each.next());
            }
            return new Elements<>(elements, shape);
          };
      data.driver()
          .run(label, source, IntStream.range(read, end).boxed().toList(), first, false)
          .forEach(part -> taken.addAll(part.list()));
      read = end;
    }
    return List.copyOf(taken.subList(0, Math.min(count, taken.size())));
  }

  public static long count(Data<?> data, String label) {
    return runAll(data, label, counting(data.node()), false).stream()
        .mapToLong(Long::longValue)
        .sum();
  }

  static Task<Long> counting(Node<?> source) {
    return context -> {
      var seen = new long[1];
      source.compute(context.partition(), context, unused -> seen[0]++);
      return seen[0];
    };
  }

  /**
   * Folds each partition, and then their results in order. A partition with no element has no
   * result.
   */
  public static <T, A> Optional<A> fold(
      Data<T> data,
      String label,
      Mapper<T, A> start,
      BiMapper<A, ? super T, A> add,
      BiMapper<A, A, A> merge) {
    Node<T> source = data.node();
    Task<List<A>> fold =
        context -> {
          var folded = new ArrayList<A>(1);
          source.compute(
              context.partition(),
              context,
              element -> {
                if (folded.isEmpty()) {
                  folded.add(Step.present(start.apply(element), label));
                } else {
                  folded.set(0, Step.present(add.apply(folded.get(0), element), label));
                }
              });
          return folded;
        };
    return runAll(data, label, fold, false).stream()
        .flatMap(List::stream)
        .reduce((a, b) -> Step.present(merge.apply(a, b), label));
  }

  /** Returns the elements with the greatest keys, the earlier of equal ones first. */
  public static <T, K> List<T> top(
      Data<T> data, String label, int count, Mapper<? super T, K> key) {
    Shape<K> keys = Data.keyShapeOf(DataType.returnedBy(key), label);
    Mapper<T, Leaders<T, K>> start =
        element -> new Leaders<T, K>(count, key, keys, label).add(element);
    return count == 0
        ? List.of()
        : fold(data, label, start, Leaders::add, Leaders::addAll)
            .map(Leaders::best)
            .orElse(List.of());
  }

  public static <T> void foreach(Data<T> data, String label, Effect<? super T> effect) {
    Node<T> source = data.node();
    Action each = context -> source.compute(context.partition(), context, effect::accept);
    runAll(data, label, each, true);
  }

  public static <T> void foreachPartition(Data<T> data, String label, Effect<Iterator<T>> effect) {
    IterableNode<T> source = data.node();
    Action each = context -> effect.accept(source.iterator(context.partition(), context));
    runAll(data, label, each, true);
  }

  public static <T> void save(Data<T> data, String label, Output<? super T> output) {
    Node<T> source = data.node();
    data.driver().requireActions(label);
    output.prepare();
    Optional<String> once =
        data.driver()
            .scheduler()
            .backend()
            .cluster()
            .map(unused -> UUID.randomUUID().toString().replace("-", ""));
    data.driver()
        .run(
            label,
            output.isLocal() ? new Node.Local<>(source) : source,
            StageScheduler.all(data.partitions()),
            new Save<>(source, output, once),
            true);
  }
}
