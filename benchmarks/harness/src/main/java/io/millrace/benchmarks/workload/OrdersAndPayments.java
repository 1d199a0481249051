package io.millrace.benchmarks.workload;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * As many payments as orders, over two hours. A payment is for an order from 12 minutes before it
 * to half a minute after, so about a fifth fall outside the join's interval, on both sides. An
 * order may have no payment, or several.
 */
public record OrdersAndPayments(int size) implements Backlog {
  public static final int FULL_SIZE = 5_000_000;

  private static final String PREFIX = "order-";
  private static final long SPAN_MILLIS = Duration.ofHours(2).toMillis();
  private static final long TIME_TO_PAY_MILLIS = Duration.ofMinutes(10).toMillis();
  private static final long LEAST_DELAY_MILLIS = Duration.ofSeconds(-30).toMillis();
  private static final long MOST_DELAY_MILLIS = Duration.ofMinutes(12).toMillis();

  /** Its order may be one that does not exist, from before the first or after the last. */
  private record Payment(int order, long cents) {}

  @Override
  public Workload workload() {
    return Workload.ORDER_PAYMENTS;
  }

  /** Order and payment number n are the events 2n and 2n + 1, and have the same time. */
  @Override
  public ProducerRecord<byte[], byte[]> event(List<String> topics, int index) {
    int number = index / 2;
    if (index % 2 == 0) {
      return new Order(PREFIX + number, price(number), timeMillis(number))
          .toRecord(topics.get(0), null);
    }
    Payment payment = payment(number);
    return new Order(PREFIX + payment.order(), payment.cents(), timeMillis(number))
        .toRecord(topics.get(1), null);
  }

  /** The inputs' closing keys differ, so that they make no pair. */
  @Override
  public ProducerRecord<byte[], byte[]> closingEvent(
      List<String> topics, int input, int partition) {
    return new Order("end-" + input, 0, CLOSING_MILLIS).toRecord(topics.get(input), partition);
  }

  @Override
  public Backlog token() {
    return new OrdersAndPayments(TOKEN_SIZE);
  }

  @Override
  public Answer answer() {
    return new Pairs();
  }

  private int orders() {
    return size - payments();
  }

  private int payments() {
    return size / 2;
  }

  /** There are fewer orders than milliseconds, so a time tells the number. */
  private long timeMillis(int number) {
    return START_MILLIS + SPAN_MILLIS * number / orders();
  }

  private static long price(int order) {
    return new SplittableRandom(2L * order).nextLong(1, 10_000);
  }

  private Payment payment(int number) {
    var random = new SplittableRandom(2L * number + 1);
    long delayMillis = random.nextLong(LEAST_DELAY_MILLIS, MOST_DELAY_MILLIS);
    return new Payment(
        (int) (number - delayMillis * orders() / SPAN_MILLIS), random.nextLong(1, 10_000));
  }

  private boolean matches(int number) {
    int order = payment(number).order();
    long delayMillis = timeMillis(number) - timeMillis(order);
    return order >= 0 && order < orders() && delayMillis >= 0 && delayMillis <= TIME_TO_PAY_MILLIS;
  }

  /** Expects {@code order-<n>|<payment's time> -> <price>,<paid>} exactly once for each match. */
  private final class Pairs implements Answer {
    private final byte[] prefix = PREFIX.getBytes(UTF_8);
    private final BitSet seen = new BitSet(payments());
    private long missing =
        IntStream.range(0, payments()).filter(OrdersAndPayments.this::matches).count();

    @Override
    public void accept(ByteBuffer key, ByteBuffer value) {
      long order = RowText.skip(key, prefix) ? RowText.numberBefore(key, '|') : -1;
      int number = paymentAt(RowText.lastNumber(key));
      if (number < 0 || !matches(number) || payment(number).order() != order) {
        throw new WrongAnswerException(key, value, "is extra");
      }
      if (seen.get(number)) {
        throw new WrongAnswerException(key, value, "is a repeat");
      }
      long price = price((int) order);
      long paid = payment(number).cents();
      if (RowText.numberBefore(value, ',') != price || RowText.lastNumber(value) != paid) {
        throw new WrongAnswerException(key, value, "should be " + price + "," + paid);
      }
      seen.set(number);
      missing--;
    }

    @Override
    public long missing() {
      return missing;
    }

    /** Returns -1 if no payment has that time. */
    private int paymentAt(long millis) {
      long offset = millis - START_MILLIS;
      if (offset < 0 || offset >= SPAN_MILLIS) {
        return -1;
      }
      int number = (int) ((offset * orders() + SPAN_MILLIS - 1) / SPAN_MILLIS);
      return number < payments() && timeMillis(number) == millis ? number : -1;
    }
  }
}
