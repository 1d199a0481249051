package io.millrace.runner.internal.starter;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A new project, named after its directory. Its files are resources beside this class. */
public final class Starter {
  private final Path directory;
  private final String name;
  private final String className;
  private final String version;

  private Starter(Path directory, String name, String version) {
    this.directory = directory;
    this.name = name;
    this.version = version;
    String words =
        Pattern.compile("(?:^|-)(.)")
            .matcher(name)
            .replaceAll(start -> start.group(1).toUpperCase(Locale.ROOT));
    className = words.endsWith("Job") ? words : words + "Job";
  }

  public static Starter in(Path directory, String version) {
    String given = Objects.toString(directory.toAbsolutePath().normalize().getFileName(), "");
    if (!given.matches("[A-Za-z][A-Za-z0-9]*([-_. ][A-Za-z0-9]+)*")) {
      throw new MillraceException(
          "'"
              + given
              + "' cannot name a Java class. Use letters, digits and dashes, and start with a letter, as in my-job.");
    }
    String name = given.replaceAll("(?<=[a-z])(?=[A-Z])|[_. ]", "-").toLowerCase(Locale.ROOT);
    return new Starter(directory, name, version);
  }

  public void write() {
    try {
      requireEmpty();
      Libraries libraries = Libraries.onClassPath(version);
      Map<String, String> templates =
          Map.of(
              "pom.xml", "pom.xml",
              "README.md", "README.md",
              "gitignore", ".gitignore",
              "orders.jsonl", "data/orders.jsonl",
              "Job.java.txt", "src/main/java/com/example/" + className + ".java",
              "JobTest.java.txt", "src/test/java/com/example/" + className + "Test.java");
      for (Map.Entry<String, String> template : templates.entrySet()) {
        Path file = directory.resolve(template.getValue());
        Files.createDirectories(file.toAbsolutePath().getParent());
        Files.writeString(file, filled(template.getKey()));
      }
      libraries.copyTo(directory.resolve("libraries"));
    } catch (IOException e) {
      throw MillraceException.because("Cannot write the project in " + directory, e);
    }
  }

  /** Returns the commands that build and run the project, given how the launcher was called. */
  public String nextSteps(String launcher) {
    return """
        Wrote the job com.example.%1$s and its test. Build and run it with:

          mvn -f %2$s package
          %4$s run com.example.%1$s --jar %2$s/target/%3$s.jar \\
              -p input=%2$s/data --checkpoint %2$s/checkpoint --http 8080
        """
        .formatted(className, quoted(directory.toString()), name, quoted(launcher));
  }

  private static String quoted(String path) {
    return path.matches("[\\w./-]+") ? path : "'" + path.replace("'", "'\\''") + "'";
  }

  private void requireEmpty() throws IOException {
    if (Files.isDirectory(directory)) {
      try (Stream<Path> entries = Files.list(directory)) {
        if (entries.allMatch(entry -> entry.endsWith(".git"))) {
          return;
        }
      }
    }
    if (Files.exists(directory)) {
      throw new MillraceException(
          directory + " is already there, and is not an empty directory. Choose another name.");
    }
  }

  private String filled(String template) throws IOException {
    return new String(resource(template), UTF_8)
        .replace("@NAME@", name)
        .replace("@CLASS@", className)
        .replace("@VERSION@", version);
  }

  static byte[] resource(String name) throws IOException {
    try (InputStream in = requireNonNull(Starter.class.getResourceAsStream(name), name)) {
      return in.readAllBytes();
    }
  }
}
