package io.millrace.benchmarks.peer;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decodes, filters and enriches in one step: a view becomes an event of its campaign, with the
 * amount 1. It reads no more of an event than it needs.
 */
public final class AdViews implements Decoder {
  private static final long serialVersionUID = 1;
  private static final JsonFactory JSON = new JsonFactory();

  private final HashMap<String, String> campaignsByAd = new HashMap<>();

  public AdViews(Path campaigns) throws IOException {
    List<String> lines = Files.readAllLines(campaigns);
    for (String line : lines.subList(1, lines.size())) {
      String[] fields = line.split(",", 2);
      campaignsByAd.put(fields[0], fields[1]);
    }
  }

  @Override
  public @Nullable Event decode(byte[] value) throws IOException {
    String ad = null;
    Long timeMillis = null;
    boolean isView = false;
    try (JsonParser parser = JSON.createParser(value)) {
      parser.nextToken();
      while (ad == null || timeMillis == null || !isView) {
        String field = parser.nextFieldName();
        if (field == null) {
          throw new IOException("An event lacks a field.");
        }
        parser.nextToken();
        switch (field) {
          case "ad_id" -> ad = parser.getText();
          case "event_time" -> timeMillis = parser.getLongValue();
          case "event_type" -> {
            isView = parser.getText().equals("view");
            if (!isView) {
              return null;
            }
          }
          default -> parser.skipChildren();
        }
      }
    }
    String campaign = campaignsByAd.get(ad);
    return campaign == null ? null : new Event(campaign, 1, timeMillis);
  }
}
