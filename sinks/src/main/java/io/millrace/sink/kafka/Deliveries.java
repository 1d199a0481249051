package io.millrace.sink.kafka;

import io.millrace.bytes.ByteReader;
import io.millrace.io.OutputWriter;
import io.millrace.kafka.internal.Clients;
import java.time.Duration;
import java.util.HashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/**
 * A producer without transactions. Records are visible as they are sent, and a commit returns once
 * all replicas have each of them.
 */
final class Deliveries implements OutputWriter {
  private static final long GRACE_MILLIS = 5_000;

  private final Destinations destinations;
  private final KafkaProducer<byte[], byte[]> producer;
  private final AtomicReference<@Nullable Exception> refusal = new AtomicReference<>();
  private final Callback noteRefusal =
      (unused, failure) -> {
        if (failure != null) {
          refusal.compareAndSet(null, failure);
        }
      };

  Deliveries(Clients clients, Layout<?> layout) {
    var defaults = new HashMap<String, Object>();
    // The client would retry for two minutes before the job could report an outage.
    defaults.put(
        "delivery.timeout.ms",
        Math.toIntExact(
            clients.number("request.timeout.ms", 15_000)
                + clients.number("linger.ms", 0)
                + GRACE_MILLIS));
    if ("false".equalsIgnoreCase(clients.properties().get("enable.idempotence"))) {
      // Nothing else would keep a retried request from overtaking a later one.
      defaults.put("max.in.flight.requests.per.connection", 1);
    }
    destinations = new Destinations(clients, layout);
    producer = clients.producer(StandardProducer.defaults(defaults));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The callback hears of a refusal.
  public void write(ByteReader block) {
    try {
      while (block.remaining() > 0) {
        producer.send(destinations.next(block), noteRefusal);
        throwIfRefused();
      }
    } catch (KafkaException | IllegalStateException e) {
      throw destinations.failure("send records", e);
    }
  }

  @Override
  public void commit() {
    try {
      producer.flush();
    } catch (KafkaException e) {
      throw destinations.failure("send records", e);
    }
    throwIfRefused();
    destinations.committed();
  }

  private void throwIfRefused() {
    Exception failure = refusal.get();
    if (failure != null) {
      throw destinations.failure("send records", failure);
    }
  }

  @Override
  public void close() {
    producer.close(Duration.ZERO);
  }
}
