package io.millrace.cluster.internal.executor;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.Partition;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import scala.collection.Iterator;
import scala.collection.immutable.Seq;
import scala.runtime.AbstractFunction1;

/** Some tasks of a stage. The only element of each partition is its task's encoded report. */
public final class StageRdd extends RDD<byte[]> {
  private static final long serialVersionUID = 1;

  private record Slice(int index, Seat seat) implements Partition {}

  /** What a job asks of each partition. */
  public static final class OnlyElement extends AbstractFunction1<Iterator<byte[]>, byte[]>
      implements Serializable {
    private static final long serialVersionUID = 1;

    public OnlyElement() {}

    @Override
    public byte[] apply(Iterator<byte[]> elements) {
      return elements.next();
    }
  }

  private final Orders orders;
  private final transient List<Seat> seats;

  public StageRdd(SparkContext spark, Orders orders, List<Seat> seats) {
    super(spark, Scala.seq(List.of()), Scala.anyTag());
    this.orders = orders;
    this.seats = seats;
  }

  @Override
  public Partition[] getPartitions() {
    return IntStream.range(0, seats.size())
        .mapToObj(index -> new Slice(index, seats.get(index)))
        .toArray(Partition[]::new);
  }

  @Override
  public Seq<String> getPreferredLocations(Partition slice) {
    return Scala.seq(((Slice) slice).seat.preferred());
  }

  @Override
  public Iterator<byte[]> compute(Partition slice, TaskContext context) {
    return Iterator.single(new Attempt(orders, ((Slice) slice).seat, context).run());
  }
}
