package dev.flowlake.index;

import static java.util.stream.Collectors.toSet;

import dev.flowlake.address.Address;
import dev.flowlake.address.Network;
import dev.flowlake.batch.Batch;
import dev.flowlake.delta.DataFile;
import dev.flowlake.ledger.LedgerFiles;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import dev.flowlake.storage.UnreadableFileException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.beam.sdk.annotations.Internal;

/**
 * Tells which addresses one data file cannot hold, in the columns that {@link IndexedColumns}
 * names. It is a bloom filter named after its data file, and in no commit: a data file's name is
 * never used twice, and a file whose index is missing or damaged is simply read.
 */
@Internal
public final class AddressIndex {
  private static final String SUFFIX = ".bloom";

  /** The index of a larger data file is read in ranges. */
  private static final long SMALL_DATA_FILE = 8 << 20;

  /** In a network of more than 2 to this power keys, some key is always a false positive. */
  private static final int MOST_FREE_BITS = 8;

  private final BloomFilter filter;

  private AddressIndex(BloomFilter filter) {
    this.filter = filter;
  }

  /** The folder that holds a table's indexes, and nothing else. */
  public static String folder(String table) {
    return Locations.child(table, LedgerFiles.OWN_FOLDER + "/index");
  }

  /** Where a data file's index is, if it has one. */
  public static String location(String table, DataFile file) {
    return location(table, file.location(table));
  }

  /** As {@link #location(String, DataFile)}, from the data file's path. Only its name counts. */
  public static String location(String table, String dataFile) {
    return Locations.child(folder(table), Locations.name(dataFile) + SUFFIX);
  }

  /** Empty when the file has no index that we may read. */
  public static Optional<AddressIndex> open(Storage storage, String table, DataFile file)
      throws IOException {
    String location = location(table, file);
    try {
      if (file.size() <= SMALL_DATA_FILE) {
        return Optional.of(new AddressIndex(BloomFilter.of(storage.read(location))));
      }
      return storage.stat(location).map(stored -> new AddressIndex(inRanges(storage, stored)));
    } catch (NoSuchFileException | UnreadableFileException absent) {
      return Optional.empty();
    }
  }

  private static BloomFilter inRanges(Storage storage, StoredFile stored) {
    return new BloomFilter(
        (offset, length) -> {
          try (InputStream in = storage.open(stored, offset, length)) {
            return in.readAllBytes();
          } catch (NoSuchFileException | UnreadableFileException absent) {
            return new byte[length];
          }
        },
        Math.toIntExact(stored.size()));
  }

  /** Whether an index can rule out this network: an IPv4 /16 or an IPv6 /56, or a smaller one. */
  public static boolean answers(Network network) {
    return network.length() >= Keys.blockLength(network.first()) - MOST_FREE_BITS;
  }

  /**
   * False only if no address of the file is in the network. An IPv6 network holds no IPv4 address.
   */
  public boolean mayHold(Network network) throws IOException {
    if (!answers(network)) {
      return true;
    }
    Address first = network.first();
    int blockLength = Keys.blockLength(first);
    int freeBits = Network.BITS - Math.max(blockLength, network.length());
    for (long block = 0; block < 1L << Math.max(0, blockLength - network.length()); block++) {
      Address start =
          first.isV4()
              ? new Address(0, first.low() + (block << 8))
              : new Address(first.high() + block, first.low());
      if (filter.mayHold(Keys.ofBlock(start))
          && (freeBits > MOST_FREE_BITS || mayHoldAny(start, 1 << freeBits))) {
        return true;
      }
    }
    return false;
  }

  private boolean mayHoldAny(Address first, int count) throws IOException {
    for (int step = 0; step < count; step++) {
      if (filter.mayHold(Keys.ofAddress(new Address(first.high(), first.low() + step)))) {
        return true;
      }
    }
    return false;
  }

  /** Gathers the addresses of one data file, parsing each distinct text once. */
  public static final class Writer {
    private final Keys keys = new Keys();
    private final List<NewAddresses> columns;

    public Writer(Roles roles) {
      Set<ColumnPath> paths = new HashSet<>(IndexedColumns.ALWAYS);
      for (Role role : List.of(Role.SOURCE, Role.DESTINATION, Role.OTHER_ADDRESS)) {
        paths.addAll(roles.paths(role));
      }
      columns = paths.stream().map(path -> new NewAddresses(path, keys::add)).toList();
    }

    /** The tags by which the data file says what its index covers. */
    public Map<String, String> tags(String dataFile) {
      return IndexedColumns.tags(dataFile, covered());
    }

    private Set<ColumnPath> covered() {
      return columns.stream()
          .filter(NewAddresses::hasMetColumn)
          .map(NewAddresses::path)
          .collect(toSet());
    }

    public void add(Batch batch) {
      columns.forEach(column -> column.add(batch));
    }

    /** Writes nothing for a file with no address column, or with too many addresses to hold. */
    public void write(Storage storage, String location) throws IOException {
      if (!covered().isEmpty() && !keys.overflowed()) {
        storage.write(location, BloomFilter.encode(keys));
      }
    }
  }
}
