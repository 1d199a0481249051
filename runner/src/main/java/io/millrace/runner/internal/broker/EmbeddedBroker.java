package io.millrace.runner.internal.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import io.millrace.kafka.internal.Clients;
import io.millrace.kafka.internal.Topics;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;

/**
 * A KRaft broker and controller in this JVM. Started again on the same directory, it has its data.
 */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final String CLIENT_PORT = "millrace.client.port";
  private static final String CONTROLLER_PORT = "millrace.controller.port";

  private static final Map<String, String> SETTINGS =
      Map.ofEntries(
          Map.entry("process.roles", "broker,controller"),
          Map.entry("node.id", "1"),
          Map.entry("controller.listener.names", "CONTROLLER"),
          Map.entry("log.cleaner.dedupe.buffer.size", String.valueOf(16 << 20)),
          Map.entry("log.cleaner.backoff.ms", "1000"),
          Map.entry("group.initial.rebalance.delay.ms", "0"),
          Map.entry("offsets.topic.num.partitions", "1"),
          Map.entry("offsets.topic.replication.factor", "1"),
          Map.entry("transaction.state.log.num.partitions", "1"),
          Map.entry("transaction.state.log.replication.factor", "1"),
          Map.entry("transaction.state.log.min.isr", "1"));

  private final KafkaRaftServer server;
  private final String bootstrap;
  private final Locale userLocale;

  private EmbeddedBroker(KafkaRaftServer server, String bootstrap, Locale userLocale) {
    this.userLocale = userLocale;
    this.server = server;
    this.bootstrap = bootstrap;
  }

  /**
   * Starts a broker, and returns once it takes requests. Given the port 0, it takes the one that it
   * last had in this directory, or else any that is free.
   */
  public static EmbeddedBroker start(Path directory, int port) throws IOException {
    return start(directory, port, Map.of());
  }

  private static EmbeddedBroker start(Path directory, int port, Map<String, String> more)
      throws IOException {
    Path file = Files.createDirectories(directory).resolve("millrace-broker.properties");
    Path data = directory.resolve("data").toAbsolutePath();
    var properties = new Properties();
    if (Files.exists(file)) {
      try (InputStream in = Files.newInputStream(file)) {
        properties.load(in);
      }
    }
    choosePorts(properties, port);
    String clients = HOST + ":" + properties.getProperty(CLIENT_PORT);
    String controller = HOST + ":" + properties.getProperty(CONTROLLER_PORT);
    properties.putAll(SETTINGS);
    properties.putAll(more);
    String others = more.containsKey("listeners") ? "," + more.get("listeners") : "";
    properties.setProperty(
        "listeners", "PLAINTEXT://" + clients + ",CONTROLLER://" + controller + others);
    properties.setProperty(
        "advertised.listeners",
        "PLAINTEXT://"
            + clients
            + (more.containsKey("advertised.listeners")
                ? "," + more.get("advertised.listeners")
                : others));
    properties.setProperty("controller.quorum.voters", "1@" + controller);
    properties.setProperty("log.dirs", data.toString());
    try (OutputStream out = Files.newOutputStream(file)) {
      properties.store(out, null);
    }
    Locale userLocale = Locale.getDefault();
    // Kafka changes the case of its own words by the default locale, and cannot start in Turkish.
    useForCase(Locale.ROOT);
    try {
      if (!Files.exists(data.resolve("meta.properties"))) {
        format(file);
      }
      var server = new KafkaRaftServer(KafkaConfig.fromProps(properties, false), Time.SYSTEM);
      server.startup();
      return new EmbeddedBroker(server, clients, userLocale);
    } catch (RuntimeException e) {
      useForCase(userLocale);
      throw e;
    }
  }

  private static void useForCase(Locale locale) {
    Locale numbers = Locale.getDefault(Locale.Category.FORMAT);
    Locale.setDefault(locale);
    Locale.setDefault(Locale.Category.FORMAT, numbers);
  }

  /**
   * Runs a broker as a child process, given its directory and any settings as {@code NAME=VALUE};
   * {@code listeners} and {@code advertised.listeners} add to its own. It prints its address when
   * it is ready, and ends when its standard input closes, so it cannot outlive its parent.
   */
  public static void main(String[] arguments) {
    Map<String, String> more =
        Arrays.stream(arguments)
            .skip(1)
            .map(setting -> setting.split("=", 2))
            .collect(Collectors.toMap(parts -> parts[0], parts -> parts[1]));
    try (var broker = start(Path.of(arguments[0]), 0, more)) {
      System.out.println(broker.bootstrap());
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException | RuntimeException | Error e) {
      e.printStackTrace(System.err);
      Runtime.getRuntime().halt(1);
    }
    Runtime.getRuntime().halt(0);
  }

  public String bootstrap() {
    return bootstrap;
  }

  /** Creates those of the topics that are missing. */
  public void createTopics(int partitions, String... names) {
    try (Topics topics = new Clients(bootstrap, Map.of()).topics()) {
      for (String name : names) {
        topics.createIfAbsent(name, partitions, Map.of());
      }
    }
  }

  /** A broker that runs on the same directory holds the controller's port, and so is noticed. */
  private static void choosePorts(Properties properties, int wanted) throws IOException {
    int clientPort =
        wanted == 0 ? Integer.parseInt(properties.getProperty(CLIENT_PORT, "0")) : wanted;
    int controllerPort = Integer.parseInt(properties.getProperty(CONTROLLER_PORT, "0"));
    try (ServerSocket clients = reserve(clientPort, "Choose another with --port.");
        ServerSocket controller =
            reserve(controllerPort, "Is a broker running in this directory?")) {
      properties.setProperty(CLIENT_PORT, String.valueOf(clients.getLocalPort()));
      properties.setProperty(CONTROLLER_PORT, String.valueOf(controller.getLocalPort()));
    }
  }

  private static ServerSocket reserve(int port, String advice) {
    try {
      return new ServerSocket(port, 1, InetAddress.getAllByName(HOST)[0]);
    } catch (IOException e) {
      throw new MillraceException(
          "The broker cannot listen on port " + port + ": " + e.getMessage() + ". " + advice, e);
    }
  }

  private static void format(Path file) {
    var output = new ByteArrayOutputStream();
    String[] arguments = {"format", "--cluster-id=" + Uuid.randomUuid(), "--config=" + file};
    if (StorageTool.execute(arguments, new PrintStream(output, true, UTF_8)) != 0) {
      throw new MillraceException("Cannot format the broker's storage: " + output.toString(UTF_8));
    }
  }

  @Override
  public void close() {
    server.shutdown();
    server.awaitShutdown();
    useForCase(userLocale);
  }
}
