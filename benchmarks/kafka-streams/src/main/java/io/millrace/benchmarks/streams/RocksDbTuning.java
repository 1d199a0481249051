package io.millrace.benchmarks.streams;

import java.util.Map;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;

/** Gives the stores one block cache that holds all their state. */
public final class RocksDbTuning implements RocksDBConfigSetter {
  static {
    RocksDB.loadLibrary();
  }

  private static final Cache BLOCKS = new LRUCache(1L << 30);

  @Override
  public void setConfig(String store, Options options, Map<String, Object> settings) {
    var table = (BlockBasedTableConfig) options.tableFormatConfig();
    options.setTableFormatConfig(table.setBlockCache(BLOCKS));
  }

  /** The cache lasts as long as the process. */
  @Override
  public void close(String store, Options options) {}
}
