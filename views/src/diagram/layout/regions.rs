//! The dashed lines between the regions of an orthogonal state.

use crate::diagram::geometry::{Frame, Point};

/// Lines that cut `room` into one piece for each region, if straight cuts can do that.
pub(crate) fn dividers(room: Frame, regions: Vec<Frame>) -> Option<Vec<[Point; 2]>> {
    let (mut lines, mut waiting) = (Vec::new(), vec![(room, regions)]);
    while let Some((room, regions)) = waiting.pop() {
        if regions.len() < 2 {
            continue;
        }
        let turned = |frames: &[Frame]| frames.iter().map(|frame| frame.transposed()).collect::<Vec<_>>();
        let mut pieces = rows(room, regions.clone());
        if pieces.len() > 1 {
            lines.extend(pieces[1..].iter().map(|(row, _)| [row.corner(), (row.right(), row.y)]));
        } else {
            pieces = rows(room.transposed(), turned(&regions));
            pieces.iter_mut().for_each(|piece| *piece = (piece.0.transposed(), turned(&piece.1)));
            lines.extend(pieces[1..].iter().map(|(column, _)| [column.corner(), (column.x, column.bottom())]));
        }
        if pieces.len() == 1 {
            return None;
        }
        waiting.extend(pieces);
    }
    Some(lines)
}

/// `room`, cut across wherever no region is in the way.
fn rows(room: Frame, mut regions: Vec<Frame>) -> Vec<(Frame, Vec<Frame>)> {
    regions.sort_by_key(|region| region.y);
    let (mut done, mut row, mut bottom) = (Vec::new(), (room, Vec::new()), regions[0].y);
    for region in regions {
        if region.y > bottom {
            let y = (bottom + region.y) / 2;
            let (above, members) =
                std::mem::replace(&mut row, (Frame { y, height: room.bottom() - y, ..room }, vec![]));
            done.push((Frame { height: y - above.y, ..above }, members));
        }
        bottom = bottom.max(region.bottom());
        row.1.push(region);
    }
    done.push(row);
    done
}
