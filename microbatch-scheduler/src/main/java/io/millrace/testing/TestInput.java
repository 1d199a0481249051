package io.millrace.testing;

import io.millrace.scheduler.internal.testing.ListSource;
import java.util.Arrays;
import java.util.List;

/**
 * The stand-in for a source. What is added waits for the driver's next batch. It belongs to the
 * driver's thread.
 */
public final class TestInput<T> {
  private final ListSource source;

  TestInput(ListSource source) {
    this.source = source;
  }

  /** Adds records to partition 0. */
  @SafeVarargs
  @SuppressWarnings("varargs") // The array is only read.
  public final TestInput<T> add(T... records) {
    return addTo(0, Arrays.asList(records));
  }

  /** Adds records to a partition, which the input must have been given. None may be null. */
  public TestInput<T> addTo(int partition, List<? extends T> records) {
    source.add(partition, records);
    return this;
  }
}
