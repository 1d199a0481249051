package io.millrace.examples;

import static io.millrace.stream.Aggregators.count;

import io.millrace.Keyed;
import io.millrace.format.Csv;
import io.millrace.format.Json;
import io.millrace.format.Text;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.file.FileSource;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import io.millrace.stream.Windowed;
import io.millrace.stream.Windows;
import java.time.Duration;

/** Counts each campaign's ad views per 10 seconds: the shape of the Yahoo streaming benchmark. */
public final class AdCampaigns implements JobDefinition {
  record AdEvent(String adId, String eventType, long eventTime) {}

  record Ad(String adId, String campaign) {}

  @Override
  public Pipeline define(Parameters parameters) {
    var kafka = KafkaCluster.from(parameters);
    var events = KafkaSource.of(kafka, parameters.required("input"), Json.of(AdEvent.class));
    var reports = KafkaSink.of(kafka, parameters.required("output"), Text.format(), Text.format());
    var adFile = FileSource.of(parameters.path("campaigns"), Csv.of(Ad.class));

    var pipeline = Pipeline.named("ad-campaigns");
    var ads = pipeline.referenceTable("campaigns", adFile, Ad::adId);
    pipeline
        .read("events", events)
        .eventTimeMillis(AdEvent::eventTime, Duration.ofSeconds(1))
        .filter(event -> event.eventType().equals("view"))
        .enrich(ads, AdEvent::adId, (event, ad) -> ad)
        .keyBy(Ad::campaign)
        .window(Windows.tumbling(Duration.ofSeconds(10)))
        .aggregate("views", count())
        .closed()
        .map(AdCampaigns::report)
        .writeTo("reports", reports);
    return pipeline;
  }

  private static Keyed<String, String> report(Windowed<String, Long> views) {
    return new Keyed<>(
        views.key() + "|" + views.start().toEpochMilli(), views.value() + "," + views.value());
  }
}
