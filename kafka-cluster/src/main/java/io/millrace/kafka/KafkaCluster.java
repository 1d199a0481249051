package io.millrace.kafka;

import io.millrace.MillraceException;
import io.millrace.internal.Facade;
import io.millrace.internal.Facades;
import io.millrace.kafka.internal.Clients;
import io.millrace.kafka.internal.PropertiesFile;
import io.millrace.launch.Parameters;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/**
 * Where a Kafka cluster is, and any client properties it needs. It is immutable, and never shows
 * its properties, since they may hold secrets.
 */
public final class KafkaCluster extends Facade<Clients> {
  private static final long serialVersionUID = 1;

  private KafkaCluster(Clients clients) {
    super(clients);
  }

  /** Takes one or more {@code HOST:PORT}, separated by commas. */
  public static KafkaCluster at(String bootstrapServers) {
    return new KafkaCluster(new Clients(bootstrapServers, Map.of()));
  }

  /**
   * Takes the cluster from a job's parameters. The parameter {@code kafka-config} names a file of
   * client properties, and {@code bootstrap} gives the servers, unless the file does.
   */
  public static KafkaCluster from(Parameters parameters) {
    Optional<String> given = parameters.optional("bootstrap").filter(value -> !value.isEmpty());
    Map<String, String> properties =
        parameters
            .optional("kafka-config")
            .map(file -> PropertiesFile.read(Path.of(file)))
            .orElse(Map.of());
    String bootstrap =
        given
            .or(() -> Optional.ofNullable(properties.get(Clients.BOOTSTRAP)))
            .orElseThrow(
                () ->
                    new MillraceException(
                        "The job needs the parameter 'bootstrap'. Pass it as -p bootstrap=HOST:PORT,"
                            + " or pass -p kafka-config=FILE with bootstrap.servers in the file."));
    return at(bootstrap).withAll(properties);
  }

  /**
   * Sets a property of every client. One that the guarantees rest on is refused, unless the value
   * is Millrace's own.
   */
  public KafkaCluster with(String property, String value) {
    return new KafkaCluster(Facades.open(this).with(property, value));
  }

  /** Reads a file of client properties now, and sets all but its {@code bootstrap.servers}. */
  public KafkaCluster withProperties(Path file) {
    return withAll(PropertiesFile.read(file));
  }

  private KafkaCluster withAll(Map<String, String> properties) {
    KafkaCluster cluster = this;
    for (Map.Entry<String, String> property : properties.entrySet()) {
      if (!property.getKey().equals(Clients.BOOTSTRAP)) {
        cluster = cluster.with(property.getKey(), property.getValue());
      }
    }
    return cluster;
  }

  @Override
  public String toString() {
    return Facades.open(this).toString();
  }
}
