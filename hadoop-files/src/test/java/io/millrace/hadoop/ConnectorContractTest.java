package io.millrace.hadoop;

import io.millrace.connector.Sink;
import io.millrace.connector.Source;
import io.millrace.contract.SinkContract;
import io.millrace.contract.SourceContract;
import io.millrace.format.Text;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;

class ConnectorContractTest {
  private abstract static class Writing extends SinkContract<String> {
    final Path directory;

    Writing(Store store) {
      directory = store.newDirectory();
    }

    @Override
    protected String record(int number) {
      return "line " + number;
    }

    @Override
    protected List<String> written() {
      return Store.linesIn(directory);
    }
  }

  private abstract static class Reading extends SourceContract<String> {
    final Path directory = Store.HDFS.newDirectory();

    @BeforeEach
    void createDirectory() throws IOException {
      Files.createDirectories(directory);
    }

    @Override
    protected String record(int number) {
      return "line " + number;
    }
  }

  @Nested
  class RollingFilesOnHdfs extends Writing {
    RollingFilesOnHdfs() {
      super(Store.HDFS);
    }

    @Override
    protected Sink<String> sink() {
      return FileSink.of(directory, Text.lines()).rollingAt(10_000);
    }
  }

  @Nested
  class RollingFilesWithoutAppends extends Writing {
    RollingFilesWithoutAppends() {
      super(Store.LIMITED);
    }

    @Override
    protected Sink<String> sink() {
      return FileSink.of(directory, Text.lines()).rollingAt(10_000).gzip();
    }
  }

  @Nested
  class NewFiles extends Reading {
    private int files;

    @Override
    protected Source<String> input() {
      return FileSource.of(directory, Text.format());
    }

    @Override
    protected void append(List<String> records) throws IOException {
      Store.put(directory.resolve(files++ + ".txt"), records);
    }
  }

  @Nested
  class TailedFile extends Reading {
    @Override
    protected Source<String> input() {
      return FileSource.of(directory, Text.format()).tailed();
    }

    @Override
    protected void append(List<String> records) throws IOException {
      Files.write(
          directory.resolve("log.txt"),
          records,
          StandardOpenOption.CREATE,
          StandardOpenOption.APPEND);
    }
  }
}
