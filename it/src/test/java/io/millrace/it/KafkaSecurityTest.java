package io.millrace.it;

import static io.millrace.it.fixture.Broker.answer;
import static io.millrace.it.fixture.SecureBroker.SECRET;
import static io.millrace.it.fixture.SecureBroker.STORE_PASSWORD;
import static io.millrace.it.fixture.SecureBroker.USER_PASSWORD;
import static io.millrace.it.fixture.Topic.ids;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.apache.kafka.common.acl.AclOperation.CREATE;
import static org.apache.kafka.common.acl.AclOperation.READ;
import static org.apache.kafka.common.acl.AclOperation.WRITE;
import static org.apache.kafka.common.resource.ResourceType.GROUP;
import static org.apache.kafka.common.resource.ResourceType.TOPIC;
import static org.apache.kafka.common.resource.ResourceType.TRANSACTIONAL_ID;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.millrace.MillraceException;
import io.millrace.connector.ReaderContext;
import io.millrace.connector.SourceReader;
import io.millrace.format.Text;
import io.millrace.io.Range;
import io.millrace.it.fixture.Batches;
import io.millrace.it.fixture.Broker;
import io.millrace.it.fixture.Directories;
import io.millrace.it.fixture.Follower;
import io.millrace.it.fixture.Jobs;
import io.millrace.it.fixture.Launch;
import io.millrace.it.fixture.Launcher;
import io.millrace.it.fixture.Orders;
import io.millrace.it.fixture.SecureBroker;
import io.millrace.it.fixture.Topic;
import io.millrace.it.fixture.Waiting;
import io.millrace.job.JobOptions;
import io.millrace.kafka.KafkaCluster;
import io.millrace.launch.Parameters;
import io.millrace.sink.kafka.KafkaSink;
import io.millrace.source.kafka.KafkaSource;
import io.millrace.stream.Pipeline;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class KafkaSecurityTest {
  private static final String GROUP_RULE = "group";
  private static SecureBroker broker;

  @TempDir private Path directory;

  /** The name of the job, and of its user. */
  private final String name = Broker.uniqueName();

  @BeforeAll
  static void startBroker() throws Exception {
    broker = new SecureBroker();
  }

  @AfterAll
  static void stopBroker() {
    broker.close();
  }

  @Test
  void clientCertificateIsUsedForReadingAndWriting() throws IOException {
    Topic topic = broker.clients().topic(1);
    KafkaCluster kafka = cluster(broker.certificateProperties());

    Batches.write(KafkaSink.of(kafka, topic.name(), Text.format()), name, ids(1, 3));

    try (var follower = new Follower<>(KafkaSource.of(kafka, topic.name(), Text.format()))) {
      assertThat(follower.awaitElements(3)).isEqualTo(ids(1, 3));
    }
  }

  @Test
  void documentedAclsAreEnough() throws IOException {
    Topic input = broker.clients().topic(1);
    Topic output = broker.clients().topic(1);
    input.write(ids(1, 3));

    copy(input, output, "none");

    assertThat(output.values()).isEqualTo(ids(1, 3));
    var offsets = broker.clients().admin().listConsumerGroupOffsets("millrace-" + name + "-in");
    assertThat(answer(offsets.partitionsToOffsetAndMetadata()).get(input.partition(0)).offset())
        .isEqualTo(3);
  }

  @Test
  void groupAclIsNeededOnlyToShowLag() throws IOException {
    Topic input = broker.clients().topic(1);
    Topic output = broker.clients().topic(1);
    input.write(ids(1, 3));

    KafkaCluster kafka = userWithout(GROUP_RULE, input, output);
    var source = KafkaSource.of(kafka, input.name(), Text.format());
    var context =
        new ReaderContext("millrace-" + name + "-in", 0, 1, Map.of(), 1 << 20, false, () -> {});
    var seen = new ArrayList<String>();
    try (SourceReader<String> reader = source.follow(context)) {
      for (int count = 3; count <= 6; count++) {
        int wanted = count;
        Waiting.await("the records")
            .until(
                () ->
                    !reader.read(Follower.ALL, partition -> seen::add).exhausted().isEmpty()
                        && seen.size() == wanted);
        reader.acknowledge(
            Map.of(input.name() + "-0", new Range(input.name() + "-0", "", 0, count)));
        input.write(ids(count + 1, count + 1));
      }
    }

    assertThat(seen).isEqualTo(ids(1, 6));
  }

  @ParameterizedTest
  @CsvSource({
    "input, Cannot look up topic 't",
    "output, Cannot look up topic 't",
    "transactions, Cannot start transactions",
    "create markers, Cannot create topic '_millrace",
    "read markers, Cannot read topic '_millrace",
    "write markers, -markers"
  })
  void eachOtherAclIsNeededAndItsLackIsNamed(String missing, String step) {
    Topic input = broker.clients().topic(1);
    Topic output = broker.clients().topic(1);
    input.write(ids(1, 3));

    assertThatThrownBy(() -> copy(input, output, missing))
        .isInstanceOf(MillraceException.class)
        .hasMessageContainingAll(step, "lacks an ACL")
        .hasMessageNotContaining("Gave up");
  }

  @Test
  void atLeastOnceSinkNeedsOnlyToWriteItsTopic() throws IOException {
    Topic output = broker.clients().topic(1);
    KafkaCluster kafka = cluster(broker.addUser(name));
    broker.allow(List.of(rule(WRITE, TOPIC, output.name())));

    Batches.write(KafkaSink.of(kafka, output.name(), Text.format()).atLeastOnce(), name, ids(1, 3));

    assertThat(output.values()).isEqualTo(ids(1, 3));
  }

  @Test
  void secretsAreInNoLogStatusOrCheckpointOfAJobThatSignsIn() throws IOException {
    Topic input = broker.clients().topic(1);
    Topic output = broker.clients().topic(1);
    Orders.writeOrders(input, "ann", "ann");
    try (var millrace =
        new Launcher()
            .javaOptions(
                "-XX:TieredStopAtLevel=1 -Dorg.slf4j.simpleLogger.log.org.apache.kafka=debug")) {
      millrace.write(
          "client.properties", "\uFEFFacks = all\n" + broker.adminProperties(USER_PASSWORD));
      Launch job =
          millrace.start(
              "run",
              "running-count",
              "-p",
              "kafka-config=client.properties",
              "-p",
              "input=" + input.name(),
              "-p",
              "output=" + output.name(),
              "--checkpoint",
              "state",
              "--http",
              0);
      job.await("the count", () -> output.latest().equals(Map.of("ann", "2")));
      String status = job.awaitRunning().http().get("/v1/status").body().toString();
      job.terminate().exitsWith(0);

      assertThat(status).contains("running-count").doesNotContain(SECRET);
      assertThat(job.stderr()).contains("sasl.jaas.config = [hidden]");
      assertThat(job.stderr().lines()).noneMatch(line -> line.contains(SECRET));
      assertThat(Directories.files(millrace.path("state")))
          .isNotEmpty()
          .allSatisfy(
              file -> assertThat(Files.readString(file, ISO_8859_1)).doesNotContain(SECRET));
    }
  }

  static Stream<List<String>> mistakes() {
    String quoted = "password=\"" + USER_PASSWORD + "\"";
    return Stream.of(
        List.of(USER_PASSWORD, SECRET + "wrong", "Authentication failed"),
        List.of(quoted, "password=\"a\"" + USER_PASSWORD + "\"", "sasl.jaas.config"),
        List.of(quoted, "password=two " + USER_PASSWORD, "sasl.jaas.config"),
        List.of(STORE_PASSWORD, SECRET + "wrong", "Cannot open a client"),
        List.of("ssl.truststore.", "#", "certification path"),
        List.of("servers=", "servers=admin:" + USER_PASSWORD + "@", "no credentials"),
        List.of(USER_PASSWORD, USER_PASSWORD + "\\u12", "Cannot read the Kafka properties"),
        List.of(
            "security.protocol",
            "auto.offset.reset=latest\nsecurity.protocol",
            "auto.offset.reset"));
  }

  @ParameterizedTest
  @MethodSource("mistakes")
  void mistakeInThePropertiesStopsTheStartWithoutShowingASecret(List<String> mistake) {
    String properties =
        broker.adminProperties(USER_PASSWORD).replace(mistake.get(0), mistake.get(1));

    Throwable failure =
        catchThrowable(() -> KafkaSource.of(cluster(properties), "any", Text.format()).start());

    assertThat(failure)
        .isExactlyInstanceOf(MillraceException.class)
        .hasMessageContaining(mistake.get(2));
    var trace = new StringWriter();
    failure.printStackTrace(new PrintWriter(trace));
    assertThat(trace.toString()).doesNotContain(SECRET);
  }

  @Test
  void descriptionsShowTheAddressAlone() throws IOException {
    KafkaCluster kafka = cluster(broker.adminProperties(USER_PASSWORD));

    assertThat(
            List.of(
                kafka,
                KafkaSource.of(kafka, "a", Text.format()),
                KafkaSink.of(kafka, "a", Text.format())))
        .allSatisfy(
            each ->
                assertThat(each.toString()).contains("Kafka at 127.0.0.1:").doesNotContain(SECRET));
  }

  /** Runs a job twice, since only the second run has a marker to read. */
  private void copy(Topic input, Topic output, String missing) throws IOException {
    KafkaCluster kafka = userWithout(missing, input, output);
    var pipeline = Pipeline.named(name);
    pipeline
        .read("in", KafkaSource.of(kafka, input.name(), Text.format()))
        .writeTo("out", KafkaSink.of(kafka, output.name(), Text.format()));
    for (int run = 0; run < 2; run++) {
      Jobs.catchUp(
          pipeline,
          JobOptions.checkpointIn(directory.resolve("state"))
              .parallelism(1)
              .retryTimeout(Duration.ofSeconds(30)));
    }
  }

  private KafkaCluster userWithout(String missing, Topic input, Topic output) throws IOException {
    String markers = "_millrace-" + name + "-markers";
    var rules =
        new HashMap<>(
            Map.of(
                "input",
                rule(READ, TOPIC, input.name()),
                GROUP_RULE,
                rule(READ, GROUP, "millrace-" + name + "-"),
                "output",
                rule(WRITE, TOPIC, output.name()),
                "transactions",
                rule(WRITE, TRANSACTIONAL_ID, "millrace-" + name + "-"),
                "create markers",
                rule(CREATE, TOPIC, markers),
                "read markers",
                rule(READ, TOPIC, markers),
                "write markers",
                rule(WRITE, TOPIC, markers)));
    rules.remove(missing);
    KafkaCluster kafka = cluster(broker.addUser(name));
    broker.allow(List.copyOf(rules.values()));
    return kafka;
  }

  private AclBinding rule(AclOperation operation, ResourceType type, String resource) {
    return new AclBinding(
        new ResourcePattern(
            type, resource, type == TOPIC ? PatternType.LITERAL : PatternType.PREFIXED),
        new AccessControlEntry("User:" + name, "*", operation, AclPermissionType.ALLOW));
  }

  private KafkaCluster cluster(String properties) throws IOException {
    Path file = Files.writeString(directory.resolve("client.properties"), properties);
    return KafkaCluster.from(Parameters.of(Map.of("kafka-config", file.toString())));
  }
}
