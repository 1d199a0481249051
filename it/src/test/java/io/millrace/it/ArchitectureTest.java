package io.millrace.it;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.millrace.internal.Facade;
import io.millrace.internal.Facades;
import io.millrace.it.fixture.Directories;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Execution(ExecutionMode.SAME_THREAD)
class ArchitectureTest {
  /** A module may use those named beside it, and what they use. */
  private static final Map<String, List<String>> USES =
      Map.ofEntries(
          Map.entry("core-engine", List.of()),
          Map.entry("state-store", List.of("core-engine")),
          Map.entry("checkpoints", List.of("core-engine")),
          Map.entry("streaming-api", List.of("core-engine")),
          Map.entry("microbatch-scheduler", List.of("state-store", "checkpoints", "streaming-api")),
          Map.entry("formats", List.of("streaming-api")),
          Map.entry("kafka-cluster", List.of("core-engine")),
          Map.entry("chronicle-queues", List.of("streaming-api")),
          Map.entry("jdbc-database", List.of("core-engine")),
          Map.entry("connector-contract", List.of("streaming-api")),
          Map.entry("sources", List.of("kafka-cluster", "chronicle-queues", "jdbc-database")),
          Map.entry("sinks", List.of("kafka-cluster", "chronicle-queues", "jdbc-database")),
          Map.entry("hadoop-files", List.of("core-engine")),
          Map.entry("cluster", List.of("core-engine")),
          Map.entry("examples", List.of("sources", "sinks", "formats")),
          Map.entry(
              "runner", List.of("microbatch-scheduler", "examples", "hadoop-files", "cluster")));

  private static final JavaClasses PRODUCT =
      new ClassFileImporter().importPaths(modules().map(ArchitectureTest::classesOf).toList());

  private static final DescribedPredicate<JavaClass> INTERNAL =
      describe(
          "are internal",
          type -> type.getPackageName().matches("io\\.millrace(\\..+)?\\.internal(\\..+)?"));

  static Stream<String> modules() {
    return USES.keySet().stream().sorted();
  }

  @Test
  void everyModuleOfTheBuildHasARule() throws IOException {
    String pom = Files.readString(Directories.HOME.resolve("pom.xml"));
    Stream<String> built =
        Pattern.compile("<module>(.+)</module>")
            .matcher(pom)
            .results()
            .map(module -> module.group(1));

    assertThat(
            built.filter(
                module ->
                    !Set.of("it", "benchmarks", "bom", "spark-home", "spark-suites")
                        .contains(module)))
        .containsExactlyInAnyOrderElementsOf(USES.keySet());
  }

  @ParameterizedTest
  @MethodSource("modules")
  void moduleUsesOnlyTheModulesBelowIt(String module) {
    var forbidden = new HashSet<>(USES.keySet());
    forbidden.removeAll(reachableFrom(module).toList());

    noClasses().that(in(Set.of(module))).should().dependOnClassesThat(in(forbidden)).check(PRODUCT);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("io.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void examplesUseOnlyThePublicApi() {
    noClasses().that(in(Set.of("examples"))).should().dependOnClassesThat(INTERNAL).check(PRODUCT);
  }

  @Test
  void connectorsUseOnlyThePublicApiAndTheirOwnInternals() {
    DescribedPredicate<JavaClass> notTheirs =
        describe(
            "are neither the connectors' own nor facades",
            type ->
                !type.getPackageName()
                        .matches("io\\.millrace\\.(kafka|chronicle|jdbc|file|source|sink)\\..+")
                    && !type.isEquivalentTo(Facade.class)
                    && !type.isEquivalentTo(Facades.class));

    noClasses()
        .that(
            in(
                Set.of(
                    "sources", "sinks", "chronicle-queues", "jdbc-database", "connector-contract")))
        .should()
        .dependOnClassesThat(INTERNAL.and(notTheirs))
        .check(PRODUCT);
  }

  @Test
  void onlyIngestAndTheChronicleConnectorsTouchChronicleOrDisruptor() {
    noClasses()
        .that()
        .resideOutsideOfPackages("io.millrace.source.ingest", "..chronicle")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("net.openhft..", "com.lmax..")
        .check(PRODUCT);
  }

  @Test
  void publicApiShowsNoInternalType() {
    assertThat(publicApi())
        .isNotEmpty()
        .allSatisfy(
            type ->
                assertThat(typesShownBy(type))
                    .as("what %s shows", type.getName())
                    .noneMatch(INTERNAL));
  }

  @Test
  void publicApiShowsAnotherLibraryOnlyWhereUsersWorkWithIt() {
    var shown = new HashSet<String>();
    for (JavaClass type : publicApi()) {
      typesShownBy(type).stream()
          .map(JavaClass::getBaseComponentType)
          .filter(
              each -> !each.isPrimitive() && !each.getName().matches("(java|io\\.millrace)\\..+"))
          .forEach(each -> shown.add(type.getPackageName() + ": " + each.getName()));
    }

    assertThat(shown)
        .containsExactlyInAnyOrder(
            "io.millrace.codec: org.apache.avro.Schema",
            "io.millrace.format: org.apache.avro.Schema",
            "io.millrace.format: org.apache.avro.generic.GenericRecord",
            "io.millrace.chronicle: net.openhft.chronicle.wire.WireIn",
            "io.millrace.chronicle: net.openhft.chronicle.wire.WireOut",
            "io.millrace.cluster: org.apache.spark.SparkConf",
            "io.millrace.cluster: org.apache.spark.api.java.JavaSparkContext");
  }

  private static List<JavaClass> publicApi() {
    return PRODUCT.stream().filter(ArchitectureTest::isPublicApi).toList();
  }

  /**
   * Returns the types in a type's declaration, and in those of the members that users can reach.
   */
  private static Set<JavaClass> typesShownBy(JavaClass type) {
    var shown = new HashSet<JavaClass>();
    Stream.of(
            type.getSuperclass().stream(),
            type.getInterfaces().stream(),
            type.getTypeParameters().stream())
        .<JavaType>flatMap(declared -> declared)
        .filter(declared -> !declared.toErasure().isEquivalentTo(Facade.class))
        .forEach(declared -> shown.addAll(declared.getAllInvolvedRawTypes()));
    for (JavaMember member : type.getMembers()) {
      if (isVisible(member)) {
        shown.addAll(member.getAllInvolvedRawTypes());
        if (member instanceof JavaCodeUnit code) {
          shown.addAll(code.getExceptionTypes());
        }
      }
    }
    return shown;
  }

  private static boolean isPublicApi(JavaClass type) {
    return !INTERNAL.test(type)
        && type.getModifiers().contains(JavaModifier.PUBLIC)
        && type.getEnclosingClass().map(ArchitectureTest::isPublicApi).orElse(true);
  }

  private static boolean isVisible(JavaMember member) {
    return member.getModifiers().contains(JavaModifier.PUBLIC)
        || member.getModifiers().contains(JavaModifier.PROTECTED);
  }

  private static Stream<String> reachableFrom(String module) {
    return Stream.concat(
        Stream.of(module), USES.get(module).stream().flatMap(ArchitectureTest::reachableFrom));
  }

  private static DescribedPredicate<JavaClass> in(Set<String> modules) {
    return describe(
        "are in " + modules,
        type ->
            PRODUCT.contain(type.getName())
                && modules.stream()
                    .anyMatch(
                        module ->
                            Path.of(type.getSource().orElseThrow().getUri())
                                .startsWith(classesOf(module))));
  }

  private static Path classesOf(String module) {
    return Directories.HOME.resolve(module).resolve("target/classes");
  }
}
