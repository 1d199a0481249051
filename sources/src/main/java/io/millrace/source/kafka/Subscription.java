package io.millrace.source.kafka;

import io.millrace.MillraceException;
import io.millrace.kafka.internal.TopicNames;
import io.millrace.kafka.internal.Topics;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * The topics that a source reads: some that are named, or all that match a pattern. It is
 * immutable.
 */
public final class Subscription implements Serializable {
  private static final long serialVersionUID = 1;

  private final String[] names;
  private final @Nullable Pattern pattern;

  private Subscription(String[] names, @Nullable Pattern pattern) {
    this.names = names;
    this.pattern = pattern;
  }

  /** Takes topics that must exist. */
  public static Subscription to(String... topics) {
    if (topics.length == 0) {
      throw new MillraceException("A Kafka source needs at least one topic.");
    }
    return new Subscription(
        Arrays.stream(topics)
            .map(TopicNames::requireLegal)
            .distinct()
            .sorted()
            .toArray(String[]::new),
        null);
  }

  /**
   * Takes the topics whose whole name matches a regular expression, now or later. Kafka's internal
   * topics and Millrace's markers never match.
   */
  public static Subscription matching(String regex) {
    try {
      return new Subscription(new String[0], Pattern.compile(regex));
    } catch (PatternSyntaxException e) {
      throw new MillraceException(
          "'" + regex + "' is not a regular expression: " + e.getDescription(), e);
    }
  }

  boolean isPattern() {
    return pattern != null;
  }

  boolean includes(String topic) {
    return pattern == null
        ? Arrays.binarySearch(names, topic) >= 0
        : pattern.matcher(topic).matches() && !TopicNames.holdsMarkers(topic);
  }

  /** Returns the topics as they are now, in the order of their names. */
  List<Topics.Topic> find(Topics topics) {
    return pattern == null
        ? topics.require(List.of(names))
        : topics.find(topics.names().stream().filter(this::includes).sorted().toList());
  }

  /** Topics start at different slots, or many of one partition each would all go to the first. */
  int slotOf(TopicPartition partition, int slots) {
    String topic = partition.topic();
    long first = pattern == null ? Arrays.binarySearch(names, topic) : topic.hashCode();
    return Math.floorMod(first + partition.partition(), slots);
  }

  @Override
  public String toString() {
    if (pattern != null) {
      return "topics matching '" + pattern + "'";
    }
    return (names.length == 1 ? "topic '" : "topics '") + String.join("', '", names) + "'";
  }
}
