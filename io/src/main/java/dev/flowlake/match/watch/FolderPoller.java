package dev.flowlake.match.watch;

import dev.flowlake.match.DatedFolder;
import dev.flowlake.match.Destination;
import dev.flowlake.match.FilePeriod;
import dev.flowlake.match.FileSelection;
import dev.flowlake.match.FolderWalker;
import dev.flowlake.match.NearMisses;
import dev.flowlake.match.Source;
import dev.flowlake.run.Run;
import dev.flowlake.run.RunStatus;
import dev.flowlake.storage.Locations;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.StoredFile;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides which folders a poll lists. Busy ones are listed every time, the tree above the day
 * folders now and then, and everything so rarely that it adds half a request to a poll.
 */
final class FolderPoller implements FolderWalker.Visitor {
  private static final int POLLS_FOR_A_SEARCH = 30;
  private static final int MOST_POLLS_FOR_A_FULL_PASS = 8640;
  private static final int HOURS = 24;
  private static final Duration BUSY_FOR = Duration.ofHours(1);

  /** WAF starts a folder within the hour's every five minutes, so each is busy only briefly. */
  private static final Duration MINUTES_BUSY_FOR = Duration.ofMinutes(15);

  /** How many local listings cost as much as one of S3. */
  private static final int LOCAL_DISCOUNT = 40;

  /** A folder with more pages, and no date, is listed from near its end between searches. */
  private static final int LARGE_FOLDER_PAGES = 5;

  private enum Pass {
    BUSY,
    SEARCH,
    FULL
  }

  /** A folder's last listing: a digest of each page whose files are all taken care of. */
  private static final class Listing {
    final FolderWalker.Folder folder;
    final Set<Long> digests = new HashSet<>();
    final List<String> pageStarts = new ArrayList<>();
    boolean hasNewFiles;
    long newestFile;
    String tail = "";
    Instant busyUntil = Instant.MIN;

    Listing(FolderWalker.Folder folder) {
      this.folder = folder;
    }
  }

  private final FileSelection selection;
  private final Storage storage;
  private final Destination.Progress progress;
  private final FilesInFlight inFlight;
  private final RunStatus status;
  private final InstantSource clock;
  private final Map<FolderWalker.Folder, Listing> busy = new HashMap<>();

  /** A digest of each folder that was listed, and whether a search may pass it by. */
  private final Map<Long, Boolean> known = new HashMap<>();

  /** In the first pass, each branch's last dated folder so far. */
  private final Map<String, Listing> newest = new HashMap<>();

  private @Nullable FilePeriod period;
  private @Nullable Listing current;
  private Pass pass = Pass.FULL;
  private long polls;
  private long nextSearch;
  private long nextFullPass;
  private double cost;
  private @Nullable IOException failure;

  FolderPoller(
      FileSelection selection,
      Storage storage,
      Destination.Progress progress,
      FilesInFlight inFlight,
      Run run) {
    this.status = run.status();
    this.clock = run.clock();
    this.selection = selection;
    this.storage = storage;
    this.progress = progress;
    this.inFlight = inFlight;
  }

  /** A pass that could list nothing fails, and is made again. */
  void poll() throws IOException {
    pass = polls >= nextFullPass ? Pass.FULL : polls >= nextSearch ? Pass.SEARCH : Pass.BUSY;
    cost = 0;
    failure = null;
    current = null;
    progress.refresh();
    if (period == null || pass == Pass.FULL) {
      period = selection.period(progress);
    }
    FolderWalker walker = new FolderWalker(selection, storage, progress, period);
    if (pass == Pass.BUSY) {
      listBusy(walker, period);
    } else {
      for (Source source : selection.sources()) {
        if (!walker.walk(source, this) && polls == 0 && failure == null) {
          new NearMisses(selection, storage, progress).advice(source).ifPresent(status::warn);
        }
      }
      if (failure != null && cost == 0) {
        throw failure;
      }
      boolean local =
          selection.sources().stream().noneMatch(source -> Locations.isS3(source.root()));
      long wait = (long) Math.ceil(2 * cost);
      nextSearch = polls + (local ? Math.min(wait, POLLS_FOR_A_SEARCH) : POLLS_FOR_A_SEARCH);
      if (pass == Pass.FULL) {
        nextFullPass =
            polls + Math.min(Math.max(wait, POLLS_FOR_A_SEARCH), MOST_POLLS_FOR_A_FULL_PASS);
      }
    }
    newest.values().forEach(listing -> keepBusy(listing, clock.instant().plus(BUSY_FOR)));
    newest.clear();
    polls++;
  }

  private void listBusy(FolderWalker walker, FilePeriod wanted) throws IOException {
    Instant now = clock.instant();
    busy.values().removeIf(listing -> listing.busyUntil.isBefore(now));
    Map<FolderWalker.Folder, String> folders = new LinkedHashMap<>();
    busy.forEach((folder, listing) -> folders.put(folder, listing.tail));
    for (FolderWalker.Folder folder : busy.keySet()) {
      // AWS is about to start the next day's or hour's folder, so it is listed before it is seen.
      DatedFolder dated = DatedFolder.of(folder.location());
      if (dated != null
          && dated.until().isBefore(now)
          && now.isBefore(dated.until().plus(BUSY_FOR))) {
        String next = dated.at(now);
        if (wanted.mayHaveFilesIn(next) && folder.source().takes(next)) {
          folders.putIfAbsent(new FolderWalker.Folder(folder.source(), next, next, true), "");
        }
      }
    }
    for (Map.Entry<FolderWalker.Folder, String> folder : folders.entrySet()) {
      walker.walk(folder.getKey(), folder.getValue(), this);
    }
  }

  @Override
  public boolean enters(FolderWalker.Folder folder) {
    Boolean complete = known.get(digest(folder));
    return complete == null
        || pass == Pass.FULL
        || (pass == Pass.SEARCH && (!complete || busy.containsKey(folder)));
  }

  @Override
  public void files(FolderWalker.Folder folder, List<StoredFile> files) throws IOException {
    status.noteLook();
    Listing listing = listingOf(folder);
    long digest = 0;
    for (StoredFile file : files) {
      digest = mix(mix(digest, file.location()), file.version());
      listing.newestFile = Math.max(listing.newestFile, file.modified());
    }
    Listing before = busy.get(folder);
    if (pass == Pass.FULL || before == null || !before.digests.contains(digest)) {
      listing.hasNewFiles |= inFlight.consider(files);
    }
    listing.digests.add(digest);
    listing.pageStarts.add(files.get(0).name());
    cost += files.size() / (Locations.isS3(folder.location()) ? 1000.0 : 10.0 * LOCAL_DISCOUNT);
  }

  /** One denied folder must not stop the others. Being unknown, it is tried at each search. */
  @Override
  public void unlistable(FolderWalker.Folder folder, IOException thrown) {
    failure = thrown;
    current = null;
    known.remove(digest(folder));
    status.reportOutage(thrown);
  }

  @Override
  public void listed(FolderWalker.Folder folder, int folders) {
    status.noteLook();
    boolean hasFolders = folders > 0;
    Listing listing = listingOf(folder);
    current = null;
    cost += Locations.isS3(folder.location()) ? 1 : 1.0 / LOCAL_DISCOUNT;
    DatedFolder dated = DatedFolder.of(folder.location());
    boolean hasFiles = !listing.pageStarts.isEmpty();
    DatedFolder hour = hourAround(folder);
    boolean isNew = known.put(digest(folder), isComplete(dated, hour, folders)) == null;
    boolean hasMinutes = dated != null && dated.hourly() && hasFolders;
    Duration busyFor = hour == null ? BUSY_FOR : MINUTES_BUSY_FOR;
    Listing before = busy.remove(folder);
    int pages = listing.pageStarts.size();
    if (dated == null
        && pages
            > (pass == Pass.BUSY && before != null && !before.tail.isEmpty()
                ? 2
                : LARGE_FOLDER_PAGES)) {
      listing.tail = listing.pageStarts.get(pages - 2);
    } else if (before != null && pass == Pass.BUSY) {
      listing.tail = before.tail;
    }
    Instant now = clock.instant();
    keepBusy(listing, before == null ? Instant.MIN : before.busyUntil);
    if (folder.path().equals(folder.source().root())) {
      keepBusy(listing, Instant.MAX);
    } else if (polls > 0 && (listing.hasNewFiles || (isNew && (!hasFolders || hasMinutes)))) {
      keepBusy(listing, now.plus(busyFor));
    } else if (dated == null && hasFiles) {
      keepBusy(listing, Instant.ofEpochMilli(listing.newestFile).plus(busyFor));
    }
    if (dated != null && (!hasFolders || hasMinutes)) {
      keepBusy(listing, dated.until().plus(BUSY_FOR));
      if (polls == 0) {
        newest.put(dated.branch(), listing);
      }
    }
  }

  private static @Nullable DatedFolder hourAround(FolderWalker.Folder folder) {
    String location = folder.location();
    DatedFolder parent =
        DatedFolder.of(location.substring(0, Math.max(0, location.lastIndexOf('/'))));
    return parent != null && parent.hourly() ? parent : null;
  }

  /**
   * Whether a folder is dated, or is within an hour's, and no folder is to come anywhere below it.
   */
  private boolean isComplete(@Nullable DatedFolder dated, @Nullable DatedFolder hour, int folders) {
    if (dated == null) {
      return hour != null && folders == 0 && isOver(hour);
    }
    return folders == 0 || ((dated.hourly() || folders >= HOURS) && isOver(dated));
  }

  private boolean isOver(DatedFolder folder) {
    return folder.until().plus(BUSY_FOR).isBefore(clock.instant());
  }

  private void keepBusy(Listing listing, Instant until) {
    if (until.isAfter(listing.busyUntil) && until.isAfter(clock.instant())) {
      listing.busyUntil = until;
      busy.put(listing.folder, listing);
    }
  }

  private Listing listingOf(FolderWalker.Folder folder) {
    if (current == null || !current.folder.equals(folder)) {
      current = new Listing(folder);
    }
    return current;
  }

  private static long digest(FolderWalker.Folder folder) {
    return mix(mix(0, folder.source().typed()), folder.location());
  }

  /** Two things with one digest would only delay a file until the next full pass. */
  private static long mix(long digest, String text) {
    long mixed = digest;
    for (int i = 0; i < text.length(); i++) {
      mixed = Long.rotateLeft((mixed ^ text.charAt(i)) * 0x9E3779B97F4A7C15L, 29);
    }
    return mixed;
  }
}
