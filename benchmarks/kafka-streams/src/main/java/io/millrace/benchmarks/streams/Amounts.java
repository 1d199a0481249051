package io.millrace.benchmarks.streams;

import io.millrace.benchmarks.peer.Event;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;

/**
 * Passes on each event's amount. At a partition's last event it asks for a commit, since the time
 * would otherwise include an idle wait for the next one.
 */
final class Amounts extends ContextualFixedKeyProcessor<String, Event, Long> {
  @Override
  public void process(FixedKeyRecord<String, Event> record) {
    context().forward(record.withValue(record.value().amount()));
    if (record.key().startsWith(Event.CLOSING_KEY)) {
      context().commit();
    }
  }
}
