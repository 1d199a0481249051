package io.millrace.engine.internal.lineage;

import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.TaskContext;
import java.util.List;

/** Each partition needs a block from every partition of the parent. */
public final class Shuffle<T> extends Boundary {
  private static final long serialVersionUID = 1;

  private final int writers;
  private transient volatile Node<T> parent;
  private final transient ShuffleWriter<T> writer;
  private transient volatile boolean repeatable;

  private Shuffle(String label, Node<T> parent, ShuffleWriter<T> writer, boolean repeatable) {
    super(label);
    this.parent = parent;
    writers = parent.partitions();
    this.writer = writer;
    this.repeatable = repeatable;
  }

  /** Returns a shuffle whose lost blocks are recomputed. */
  public static <T> Shuffle<T> of(String label, Node<T> parent, ShuffleWriter<T> writer) {
    return new Shuffle<>(label, parent, writer, true);
  }

  /**
   * Returns a shuffle whose parent changes something, as reading a live source does, and so cannot
   * be run again.
   */
  public static <T> Shuffle<T> once(String label, Node<T> parent, ShuffleWriter<T> writer) {
    return new Shuffle<>(label, parent, writer, false);
  }

  @Override
  public Node<T> parent() {
    return parent;
  }

  /** Lets lost blocks be recomputed after all, from a node that gives what the parent gave. */
  public void repeatWith(Node<T> same) {
    parent = same;
    repeatable = true;
  }

  public int writers() {
    return writers;
  }

  /** Describes it for the stage that writes it. */
  public Stage.Written written() {
    return new Stage.Written(id(), writers, writer.partitions());
  }

  public boolean isRepeatable() {
    return repeatable;
  }

  /** Returns a partition's blocks in the order of the tasks that wrote them. */
  public List<Block> read(int partition, TaskContext context) {
    return writers == 0 ? List.of() : context.worker().readShuffle(id(), partition, 0, writers);
  }

  /** Returns the block that one task wrote for a partition. */
  public Block read(int partition, int writer, TaskContext context) {
    return context.worker().readShuffle(id(), partition, writer, writer + 1).get(0);
  }

  /** Returns the task that computes a partition of the parent and stores its blocks. */
  public Action task() {
    return new Write<>(id(), parent, writer);
  }

  private record Write<T>(long id, Node<T> parent, ShuffleWriter<T> writer) implements Action {
    @Override
    public void perform(TaskContext context) {
      ShuffleWriter.Outlet<T> outlet = writer.open(context);
      parent.compute(context.partition(), context, outlet.input());
      context.worker().writeShuffle(id, context.partition(), outlet.blocks().get());
    }
  }
}
