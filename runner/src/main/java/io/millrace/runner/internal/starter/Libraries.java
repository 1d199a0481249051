package io.millrace.runner.internal.starter;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.MillraceException;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Millrace's own jars, which no public repository has. A project gets copies laid out as a Maven
 * repository, so that it builds on any machine, against the very jars that will run it.
 */
final class Libraries {
  private static final String SNAPSHOT = "SNAPSHOT";
  private static final Set<String> NOT_FOR_JOBS =
      Set.of("millrace-runner", "millrace-examples", "millrace-cluster");

  private final Map<String, Path> jars;
  private final String version;
  private final String timestamp =
      DateTimeFormatter.ofPattern("yyyyMMdd.HHmmss", Locale.ROOT)
          .format(Instant.now().atOffset(ZoneOffset.UTC));

  private Libraries(Map<String, Path> jars, String version) {
    this.jars = jars;
    this.version = version;
  }

  static Libraries onClassPath(String version) {
    Pattern name = Pattern.compile("(millrace-[a-z-]+)-" + Pattern.quote(version) + "\\.jar");
    var jars = new TreeMap<String, Path>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      Matcher jar = name.matcher(new File(entry).getName());
      if (jar.matches() && !NOT_FOR_JOBS.contains(jar.group(1))) {
        jars.put(jar.group(1), Path.of(entry));
      }
    }
    if (jars.isEmpty()) {
      throw new MillraceException(
          "Millrace's jars are not on the class path. Run this through the millrace script.");
    }
    return new Libraries(jars, version);
  }

  void copyTo(Path repository) throws IOException {
    add(repository, "millrace-parent", "pom", Starter.resource("parent/pom.xml"));
    for (Map.Entry<String, Path> jar : jars.entrySet()) {
      String artifact = jar.getKey();
      add(repository, artifact, "jar", Files.readAllBytes(jar.getValue()));
      try (FileSystem entries = FileSystems.newFileSystem(jar.getValue())) {
        Path pom = entries.getPath("META-INF/maven/io.millrace", artifact, "pom.xml");
        add(repository, artifact, "pom", Files.readAllBytes(pom));
      }
    }
  }

  /** A snapshot needs its timestamp, or Maven would prefer an older copy that it has cached. */
  private void add(Path repository, String artifact, String extension, byte[] content)
      throws IOException {
    Path directory = repository.resolve("io/millrace").resolve(artifact).resolve(version);
    Files.createDirectories(directory);
    String build = version.replace(SNAPSHOT, timestamp + "-1");
    write(directory.resolve(artifact + "-" + build + "." + extension), content);
    if (version.endsWith(SNAPSHOT)) {
      write(directory.resolve("maven-metadata.xml"), metadata(artifact).getBytes(UTF_8));
    }
  }

  private String metadata(String artifact) {
    return """
        <metadata>
          <groupId>io.millrace</groupId>
          <artifactId>%s</artifactId>
          <version>%s</version>
          <versioning>
            <snapshot>
              <timestamp>%s</timestamp>
              <buildNumber>1</buildNumber>
            </snapshot>
            <lastUpdated>%s</lastUpdated>
          </versioning>
        </metadata>
        """
        .formatted(artifact, version, timestamp, timestamp.replace(".", ""));
  }

  private static void write(Path file, byte[] content) throws IOException {
    Files.write(file, content);
    try {
      String checksum =
          HexFormat.of().formatHex(MessageDigest.getInstance("SHA-1").digest(content));
      Files.writeString(file.resolveSibling(file.getFileName() + ".sha1"), checksum);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java has SHA-1.", e);
    }
  }
}
