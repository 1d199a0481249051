package io.millrace.format;

import io.millrace.MillraceException;
import io.millrace.connector.FileContent;
import io.millrace.connector.FileEncoding;
import io.millrace.connector.FileFormat;
import io.millrace.connector.FileScan;
import io.millrace.format.internal.RowBinding;
import io.millrace.format.internal.Spelling;
import io.millrace.format.internal.binary.RowDraft;
import io.millrace.format.internal.parquet.ParquetPacker;
import io.millrace.format.internal.parquet.ParquetScan;
import io.millrace.io.Encoder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Parquet files. This needs {@code org.apache.parquet:parquet-hadoop} on the class path, but not
 * Hadoop. Files are written with Snappy. It is immutable: each option returns a changed copy.
 */
public final class Parquet<T> implements FileFormat<T>, FileEncoding<T> {
  private static final long serialVersionUID = 1;

  private interface Deferred<T> extends Supplier<T>, Serializable {}

  private interface Binder<T> extends Function<Spelling, RowBinding<T>>, Serializable {}

  private final Binder<T> binder;
  private final Deferred<Avro<T>> written;
  private final Spelling spelling;

  private Parquet(Binder<T> binder, Deferred<Avro<T>> written) {
    this(binder, written, Spelling.UNSTATED);
  }

  private Parquet(Binder<T> binder, Deferred<Avro<T>> written, Spelling spelling) {
    try {
      Class.forName(
          "org.apache.parquet.hadoop.ParquetFileWriter", false, Parquet.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new MillraceException(
          "Parquet needs a library that is not on the class path. Add the dependency org.apache.parquet:parquet-hadoop; Hadoop itself is not needed.",
          e);
    }
    this.binder = binder;
    this.written = written;
    this.spelling = spelling;
  }

  /** Reads only the record's columns, which are matched by name as in {@link Csv}. */
  public static <T extends Record> Parquet<T> of(Class<T> type) {
    return new Parquet<>(spelling -> RowBinding.ofRecords(type, spelling), () -> Avro.of(type));
  }

  /**
   * Reads each row as an ordered map of nulls, maps, lists, {@code byte[]} and the JDK's values.
   */
  public static Parquet<Map<String, @Nullable Object>> rows() {
    return new Parquet<>(
        unused -> RowBinding.ofMaps(),
        () -> {
          throw new MillraceException(
              "Parquet.rows() has no schema to write. Use Parquet.of with a record, or Parquet.encoding.");
        });
  }

  /** Writes records with the names and logical types of an Avro schema. */
  public static <T> FileEncoding<T> encoding(Avro<T> records) {
    return new Parquet<>(
        unused -> {
          throw new MillraceException(
              "Parquet.encoding only writes. Read with Parquet.of or Parquet.rows.");
        },
        () -> records);
  }

  /**
   * The conventions apply to a record's components that the file holds in another type, such as
   * times as text.
   */
  public Parquet<T> with(Conventions conventions) {
    return new Parquet<>(binder, written, conventions.spelling);
  }

  @Override
  public FileScan<T> scan(FileContent file, long from, long to) {
    return ParquetScan.of(file, binder.apply(spelling), from, to);
  }

  @Override
  public List<Long> cuts(FileContent file, long partBytes) throws IOException {
    return ParquetScan.cuts(file, partBytes);
  }

  @Override
  public String extension() {
    return "parquet";
  }

  @Override
  public byte[] header() {
    Schema schema = written.get().schema();
    ParquetPacker.requireFit(schema);
    return RowDraft.header(schema);
  }

  @Override
  public Encoder<T> rowEncoder() {
    return RowDraft.encoder(written.get().encoder());
  }

  @Override
  public boolean needsPacking() {
    return true;
  }

  @Override
  public void pack(InputStream draft, OutputStream file) throws IOException {
    new ParquetPacker(new RowDraft(draft)).packInto(file);
  }
}
