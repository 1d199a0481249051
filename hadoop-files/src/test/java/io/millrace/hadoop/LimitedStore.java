package io.millrace.hadoop;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.util.Progressable;

/** HDFS with only what every Hadoop file system has. */
public final class LimitedStore extends FilterFileSystem {
  public LimitedStore() {
    super(new PausingHdfs());
  }

  @Override
  public void initialize(URI name, Configuration configuration) throws IOException {
    fs.initialize(URI.create("hdfs://" + name.getAuthority()), configuration);
    super.initialize(name, configuration);
  }

  @Override
  public FSDataOutputStream append(Path file, int bufferBytes, Progressable progress) {
    throw new UnsupportedOperationException("This store cannot append.");
  }
}
