package io.millrace.cluster.internal.executor;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import io.millrace.codec.internal.Shape;
import io.millrace.engine.internal.cache.Level;
import io.millrace.engine.internal.cache.PartitionCache;
import io.millrace.engine.internal.page.ElementPages;
import io.millrace.engine.internal.page.Elements;
import io.millrace.engine.internal.page.HeapSize;
import io.millrace.engine.internal.page.Holdings;
import io.millrace.engine.internal.page.Page;
import io.millrace.engine.internal.page.Workspace;
import io.millrace.engine.internal.tally.Receipt;
import io.millrace.engine.internal.wire.Wire;
import io.millrace.internal.Iterators;
import io.millrace.internal.Unchecked;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.SparkEnv;
import org.apache.spark.storage.BlockManager;
import org.apache.spark.storage.BlockResult;
import org.apache.spark.storage.RDDBlockId;
import org.apache.spark.storage.StorageLevel;
import scala.Option;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Keeps partitions in Spark's storage, which evicts and replicates them. A block is the partition's
 * receipts, and then runs of its elements: encoded pages, or objects that encode themselves if
 * Spark moves them.
 */
record SparkCache(Map<Long, Integer> rddIds, Workspace workspace) implements PartitionCache {
  private static final int RUN_BYTES = 64 << 10;

  /** Spark moves blocks with the application's serializer, and Kryo cannot take records apart. */
  @DefaultSerializer(JavaSerializer.class)
  private record ObjectRun<T>(Elements<T> elements) implements Serializable {}

  @Override
  public <T> Optional<Hit<T>> read(long id, int partition, Shape<T> shape) {
    Option<BlockResult> found = blocks().get(blockOf(id, partition), Scala.anyTag());
    if (found.isEmpty()) {
      return Optional.empty();
    }
    Iterator<Object> runs = CollectionConverters.asJava(found.get().data());
    List<Receipt> receipts = Wire.decode((byte[]) runs.next());
    return Optional.of(
        new Hit<>(
            Iterators.flatMap(
                runs,
                run ->
                    run instanceof byte[] page
                        ? ElementPages.read(page, shape)
                        : Unchecked.<ObjectRun<T>>cast(run).elements().list().iterator()),
            receipts));
  }

  @Override
  public <T> Builder<T> builder(long id, Level level, Shape<T> shape) {
    return level.encodes() || level.copies() > 1
        ? new Encoding<>(this, id, level, shape)
        : new Gathering<>(this, id, level, shape);
  }

  @Override
  public void remove(long id, int partition) {
    blocks().removeBlock(blockOf(id, partition), true);
  }

  private void put(long id, int partition, Level level, List<Receipt> receipts, Iterator<?> runs) {
    Iterator<Object> all =
        Iterators.flatMap(
            List.<Iterator<?>>of(Iterators.of(Wire.encode(receipts)), runs).iterator(),
            each -> each);
    var sparkLevel =
        StorageLevel.apply(
            level.usesDisk(),
            level.place() != Level.Place.NONE,
            level.place() == Level.Place.NATIVE_PAGES
                && SparkEnv.get().conf().getBoolean("spark.memory.offHeap.enabled", false),
            level.place() == Level.Place.OBJECTS,
            level.copies());
    blocks()
        .putIterator(
            blockOf(id, partition),
            CollectionConverters.asScala(all),
            sparkLevel,
            true,
            Scala.anyTag());
  }

  private RDDBlockId blockOf(long id, int partition) {
    return new RDDBlockId(requireNonNull(rddIds.get(id)), partition);
  }

  private static BlockManager blocks() {
    return SparkEnv.get().blockManager();
  }

  /** Spark takes a partition in one go, so it waits as pages until it is whole. */
  private static final class Encoding<T> implements Builder<T> {
    private final SparkCache cache;
    private final long id;
    private final Level level;
    private final Shape<T> shape;
    private final Holdings holdings;
    private final List<Page> pages = new ArrayList<>();
    private final ElementPages<T> encoder;

    Encoding(SparkCache cache, long id, Level level, Shape<T> shape) {
      this.cache = cache;
      this.id = id;
      this.level = level;
      this.shape = shape;
      holdings = new Holdings(cache.workspace);
      encoder = new ElementPages<>(shape, RUN_BYTES, page -> pages.add(holdings.keep(page)));
    }

    @Override
    public void accept(T element) {
      encoder.accept(element);
    }

    @Override
    public long finish(int partition, List<Receipt> receipts) {
      encoder.flush();
      cache.put(id, partition, level, receipts, Iterators.map(pages.iterator(), this::runOf));
      return holdings.spilledBytes();
    }

    private Object runOf(Page page) {
      if (level.place() != Level.Place.OBJECTS) {
        return page.bytes();
      }
      var objects = new ArrayList<T>();
      ElementPages.read(page.bytes(), shape).forEachRemaining(objects::add);
      return new ObjectRun<>(new Elements<>(objects, shape));
    }

    @Override
    public void close() {
      holdings.close();
    }
  }

  /**
   * Objects may have no codec, so a partition that does not fit in the working memory is not kept.
   */
  private static final class Gathering<T> implements Builder<T> {
    private final SparkCache cache;
    private final long id;
    private final Level level;
    private final Shape<T> shape;
    private final List<ObjectRun<T>> runs = new ArrayList<>();
    private List<T> run = new ArrayList<>();
    private long runBytes;
    private long taken;
    private boolean fits = true;

    Gathering(SparkCache cache, long id, Level level, Shape<T> shape) {
      this.cache = cache;
      this.id = id;
      this.level = level;
      this.shape = shape;
    }

    @Override
    public void accept(T element) {
      if (fits) {
        run.add(element);
        runBytes += HeapSize.held(element);
        if (runBytes >= RUN_BYTES) {
          endRun();
        }
      }
    }

    private void endRun() {
      fits = fits && cache.workspace.shuffled().tryTake(runBytes);
      if (fits) {
        taken += runBytes;
        runs.add(new ObjectRun<>(new Elements<>(run, shape)));
      } else {
        close();
      }
      run = new ArrayList<>();
      runBytes = 0;
    }

    @Override
    public long finish(int partition, List<Receipt> receipts) {
      endRun();
      if (fits) {
        cache.put(id, partition, level, receipts, runs.iterator());
      }
      return 0;
    }

    @Override
    public void close() {
      runs.clear();
      cache.workspace.shuffled().giveBack(taken);
      taken = 0;
    }
  }
}
