package io.millrace.benchmarks.streams;

import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;

/** Adds to a pair's key the time of its later half, which is the payment. */
final class PairKeys extends ContextualProcessor<String, String, String, String> {
  @Override
  public void process(Record<String, String> pair) {
    context().forward(pair.withKey(pair.key() + "|" + pair.timestamp()));
  }
}
