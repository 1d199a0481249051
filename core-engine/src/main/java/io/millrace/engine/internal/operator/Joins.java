package io.millrace.engine.internal.operator;

import static java.util.Objects.requireNonNull;

import io.millrace.Joined;
import io.millrace.Keyed;
import io.millrace.codec.internal.DataType;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.Gather;
import io.millrace.engine.internal.lineage.IterableNode;
import io.millrace.engine.internal.lineage.OneToOneNode;
import io.millrace.engine.internal.task.TaskContext;
import io.millrace.engine.internal.wide.KeyRun;
import io.millrace.internal.Iterators;
import io.millrace.internal.Unchecked;
import java.io.Serializable;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Joins. A shuffled one streams the left values of a key past its right ones, which spill if they
 * are many.
 */
public final class Joins {
  private Joins() {}

  /**
   * Which sides' rows come out without a match. Each such side makes the other an {@code Optional}.
   */
  public record Outer(boolean left, boolean right) implements Serializable {
    DataType<?> typeOf(Data<?> lefts, Data<?> rights) {
      return DataType.generic(Joined.class, valuesOf(lefts, right), valuesOf(rights, left));
    }

    private static DataType<?> valuesOf(Data<?> keyed, boolean optional) {
      DataType<?> values = keyed.type().argument(1);
      return optional ? DataType.generic(Optional.class, values) : values;
    }

    <K, R> Keyed<K, R> row(K key, @Nullable Object first, @Nullable Object second) {
      return new Keyed<>(
          key, Unchecked.<R>cast(new Joined<>(wrapped(first, right), wrapped(second, left))));
    }

    private static Object wrapped(@Nullable Object value, boolean optional) {
      return optional ? Optional.ofNullable(value) : requireNonNull(value);
    }

    <K, R> Iterator<Keyed<K, R>> rows(K key, Object first, List<?> matches) {
      if (matches.isEmpty()) {
        return left ? Iterators.of(row(key, first, null)) : Collections.emptyIterator();
      }
      return Iterators.map(matches.iterator(), second -> row(key, first, second));
    }
  }

  public static <K, V, W, R> Data<Keyed<K, R>> join(
      Data<Keyed<K, V>> left, Data<Keyed<K, W>> right, String label, Outer outer) {
    Meeting<K> meeting = Meeting.of(left, right, label);
    Shape<V> lefts = meeting.withValues(left);
    Shape<W> rights = meeting.withValues(right);
    return meeting.giving(
        outer.typeOf(left, right),
        run -> {
          if (!(run.has(0) || outer.right) || !(run.has(1) || outer.left)) {
            return Collections.emptyIterator();
          }
          K key = run.key();
          if (!run.has(0)) {
            return Iterators.map(run.values(1, rights), second -> outer.row(key, null, second));
          }
          return new Pairs<>(run, key, lefts, run.list(1, rights), outer);
        });
  }

  /** Each left value of a key with each of its matches, or alone if it has none. */
  private static final class Pairs<K, R> implements Iterator<Keyed<K, R>> {
    private final KeyRun<K> run;
    private final K key;
    private final Shape<?> lefts;
    private final List<?> matches;
    private final Outer outer;
    private @Nullable Object left;
    private int next;

    Pairs(KeyRun<K> run, K key, Shape<?> lefts, List<?> matches, Outer outer) {
      this.run = run;
      this.key = key;
      this.lefts = lefts;
      this.matches = matches;
      this.outer = outer;
    }

    @Override
    public boolean hasNext() {
      return next > 0 || run.has(0);
    }

    @Override
    public Keyed<K, R> next() {
      left = next == 0 ? run.next(0, lefts) : left;
      Object match = matches.isEmpty() ? null : matches.get(next);
      next = next + 1 < matches.size() ? next + 1 : 0;
      return outer.row(key, left, match);
    }
  }

  /** Keeps the left rows whose key the right side has, or else those whose key it lacks. */
  public static <K, V, W> Data<Keyed<K, V>> filter(
      Data<Keyed<K, V>> left, Data<Keyed<K, W>> right, String label, boolean matching) {
    Meeting<K> meeting = Meeting.of(left, right, label);
    Shape<V> values = meeting.withValues(left);
    meeting.withKeys(right);
    return meeting.giving(
        left.type().argument(1),
        run -> run.has(1) == matching ? run.entries(0, values) : Collections.emptyIterator());
  }

  public static <K, V, W, R> Data<Keyed<K, R>> broadcast(
      Data<Keyed<K, V>> large, Data<Keyed<K, W>> small, String label, Outer outer) {
    Data<Keyed<K, V>> probing = large.beside(small, label);
    DataType<K> keyType = large.type().<K>argument(0).commonWith(small.type().argument(0));
    Gather<JoinTable<K, W>> table =
        JoinTable.gather(
            small,
            label,
            Data.keyShapeOf(keyType, label),
            Data.shapeOf(small.type().argument(1), label));
    var joined = new Probed<K, V, W, R>(large.node(), table, outer);
    return probing.thenInPlace(
        label,
        joined,
        DataType.generic(Keyed.class, large.type().argument(0), outer.typeOf(large, small)));
  }

  private record Probed<K, V, W, R>(
      IterableNode<Keyed<K, V>> parent, Gather<JoinTable<K, W>> table, Outer outer)
      implements IterableNode<Keyed<K, R>>, OneToOneNode<Keyed<K, R>> {
    @Override
    public List<Dependency> dependencies() {
      return Dependency.on(parent, List.of(table));
    }

    @Override
    public void compute(int partition, TaskContext context, Consumer<? super Keyed<K, R>> out) {
      Function<Keyed<K, V>, Iterator<? extends Keyed<K, R>>> rows = rows(context);
      parent.compute(partition, context, each -> rows.apply(each).forEachRemaining(out));
    }

    @Override
    public Iterator<Keyed<K, R>> iterator(int partition, TaskContext context) {
      return Iterators.flatMap(parent.iterator(partition, context), rows(context));
    }

    private Function<Keyed<K, V>, Iterator<? extends Keyed<K, R>>> rows(TaskContext context) {
      Function<K, List<W>> matches = table.value(context).lookUp();
      return each -> outer.<K, R>rows(each.key(), each.value(), matches.apply(each.key()));
    }
  }
}
