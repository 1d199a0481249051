package io.millrace.source.ingest;

/**
 * Says that records are on disk. Millrace makes it, and may add components.
 *
 * @param records how many they are
 * @param position the journal's position after the last of them. Positions count records from 0. A
 *     query waits for it with {@code StateQuery.afterIngest}.
 */
public record Receipt(int records, long position) {}
