package io.millrace.engine;

import io.millrace.engine.internal.local.ThreadBackend;
import io.millrace.engine.internal.operator.Driver;
import io.millrace.engine.internal.stage.StageScheduler;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.internal.Facades;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** An engine per test, with its scratch directory and the stages that it reported. */
abstract class EngineFixture {
  // Static, so that serialized copies of a function report to the same place.
  static final List<String> CALLS = Collections.synchronizedList(new ArrayList<>());
  static final Set<Object> FAILED = ConcurrentHashMap.newKeySet();

  final List<StageReport> stages = new CopyOnWriteArrayList<>();
  @TempDir Path directory;
  Engine engine;

  @BeforeEach
  void start() {
    CALLS.clear();
    FAILED.clear();
    restart(UnaryOperator.identity());
  }

  @AfterEach
  void stop() {
    engine.close();
  }

  Backend backend(EngineSettings settings) {
    return new ThreadBackend(settings);
  }

  /** Says whether tasks are Spark's: each costs milliseconds, and a failure stops no other. */
  boolean onSpark() {
    return Facades.open(engine).scheduler().backend().cluster().isPresent();
  }

  void restart(UnaryOperator<EngineOptions> change) {
    if (engine != null) {
      engine.close();
    }
    EngineSettings settings =
        Facades.open(
            change.apply(
                EngineOptions.defaults()
                    .parallelism(3)
                    .scratchDirectory(directory.resolve("scratch"))));
    engine = new Engine(new Driver(new StageScheduler(backend(settings)), settings));
    engine.addListener(stages::add);
  }

  Dataset<Integer> numbers(int count, int partitions) {
    return engine.parallelize(IntStream.range(0, count).boxed().toList(), partitions);
  }

  static <T> T noted(String step, T value) {
    CALLS.add(step + value);
    return value;
  }

  /** Returns the same elements, noting the number of each partition that is computed. */
  static <T> Dataset<T> watched(String step, Dataset<T> dataset) {
    return dataset.mapPartitionsWithIndex(
        (partition, elements) -> {
          CALLS.add(step + partition);
          return elements;
        });
  }

  /** Returns the calls since this was last asked, sorted. */
  static List<String> calls() {
    List<String> sorted = CALLS.stream().sorted().toList();
    CALLS.clear();
    return sorted;
  }

  static void failOnce(Object where) {
    if (FAILED.add(where)) {
      throw new IllegalStateException("once at " + where);
    }
  }

  /**
   * Returns the files below the test's directory whose paths hold a text. Files may come and go
   * meanwhile.
   */
  List<Path> files(String part) {
    var found = new ArrayList<Path>();
    for (var waiting = new ArrayDeque<>(List.of(directory.toFile())); !waiting.isEmpty(); ) {
      File next = waiting.pop();
      waiting.addAll(List.of(Objects.requireNonNullElse(next.listFiles(), new File[0])));
      if (next.isFile() && directory.relativize(next.toPath()).toString().contains(part)) {
        found.add(next.toPath());
      }
    }
    return found.stream().sorted().toList();
  }
}
