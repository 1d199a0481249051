package io.millrace.benchmarks.workload;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * JSON events of about 170 bytes over 200 seconds, a third of them views, for 1,000 ads in 100
 * campaigns.
 */
public record AdEvents(int size) implements Backlog {
  public static final int FULL_SIZE = 20_000_000;

  private static final int ADS = 1_000;
  private static final int CAMPAIGNS = 100;
  private static final Duration SPAN = Duration.ofSeconds(200);
  private static final List<String> AD_TYPES =
      List.of("banner", "modal", "sponsored-search", "mail", "mobile");
  private static final List<String> EVENT_TYPES = List.of("view", "click", "purchase");

  private record Event(String type, int ad, long timeMillis) {}

  @Override
  public Workload workload() {
    return Workload.AD_CAMPAIGNS;
  }

  @Override
  public ProducerRecord<byte[], byte[]> event(List<String> topics, int index) {
    var random = new SplittableRandom(index);
    Event event = draw(index, random);
    byte[] json = json("ad-" + event.ad(), event.type(), event.timeMillis(), random);
    return new ProducerRecord<>(topics.get(0), index % Workload.PARTITIONS, null, json);
  }

  @Override
  public ProducerRecord<byte[], byte[]> closingEvent(
      List<String> topics, int input, int partition) {
    return new ProducerRecord<>(
        topics.get(input),
        partition,
        null,
        json("end", "view", CLOSING_MILLIS, new SplittableRandom(partition)));
  }

  @Override
  public Backlog token() {
    return new AdEvents(TOKEN_SIZE);
  }

  @Override
  public Answer answerAfterUpdates() {
    return totals().afterUpdates();
  }

  @Override
  public Answer answer() {
    return totals();
  }

  private WindowTotals totals() {
    var totals = new WindowTotals("campaign-", CAMPAIGNS, SPAN, Duration.ofSeconds(10));
    for (int index = 0; index < size; index++) {
      Event event = draw(index, new SplittableRandom(index));
      if (event.type().equals("view")) {
        totals.expect(event.ad() % CAMPAIGNS, event.timeMillis(), 1);
      }
    }
    return totals;
  }

  @Override
  public Map<String, String> writeFiles(Path directory) throws IOException {
    var lines = new ArrayList<>(List.of("ad_id,campaign", "end,end"));
    for (int ad = 0; ad < ADS; ad++) {
      lines.add("ad-" + ad + ",campaign-" + ad % CAMPAIGNS);
    }
    return Map.of("campaigns", Files.write(directory.resolve("campaigns.csv"), lines).toString());
  }

  private Event draw(int index, SplittableRandom random) {
    return new Event(
        pick(EVENT_TYPES, random),
        random.nextInt(ADS),
        START_MILLIS + SPAN.toMillis() * index / size);
  }

  private static byte[] json(String ad, String type, long timeMillis, SplittableRandom random) {
    String json =
        "{\"user_id\":\"user-"
            + random.nextInt(1_000_000_000)
            + "\",\"page_id\":\"page-"
            + random.nextInt(1_000_000_000)
            + "\",\"ad_id\":\""
            + ad
            + "\",\"ad_type\":\""
            + pick(AD_TYPES, random)
            + "\",\"event_type\":\""
            + type
            + "\",\"event_time\":"
            + timeMillis
            + ",\"ip_address\":\"192.0.2."
            + random.nextInt(256)
            + "\"}";
    return json.getBytes(UTF_8);
  }

  private static String pick(List<String> choices, SplittableRandom random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
