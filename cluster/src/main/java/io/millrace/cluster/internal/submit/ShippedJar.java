package io.millrace.cluster.internal.submit;

import io.millrace.MillraceException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;

/** Puts a user's classes in the form that Spark ships to executors. */
final class ShippedJar {
  private ShippedJar() {}

  /** Returns an item for {@code spark.jars}. A directory is packed into a temporary jar. */
  static String uriOf(Path classes) {
    try {
      Path jar = Files.isDirectory(classes) ? pack(classes) : plainlyNamed(classes);
      return jar.toUri().toString().replace(",", "%2C");
    } catch (IOException e) {
      throw MillraceException.because("Cannot pack " + classes + " for the executors", e);
    }
  }

  /** Executors cannot fetch a jar whose name has a comma, among other characters. */
  private static Path plainlyNamed(Path jar) throws IOException {
    return jar.getFileName().toString().matches("[\\w.-]+")
        ? jar
        : Files.copy(jar, temporaryJar(), StandardCopyOption.REPLACE_EXISTING);
  }

  private static Path temporaryJar() throws IOException {
    Path jar = Files.createTempFile("millrace-job", ".jar");
    jar.toFile().deleteOnExit();
    return jar;
  }

  private static Path pack(Path directory) throws IOException {
    Path jar = temporaryJar();
    try (var out = new JarOutputStream(Files.newOutputStream(jar));
        Stream<Path> tree = Files.walk(directory)) {
      for (Path file : tree.filter(Files::isRegularFile).toList()) {
        String name = directory.relativize(file).toString().replace(File.separatorChar, '/');
        out.putNextEntry(new JarEntry(name));
        Files.copy(file, out);
      }
    }
    return jar;
  }
}
